Chimes by Throck begins here.

Instead of chiming (this is the chiming rule): say "Ting."

Chimes ends here.
