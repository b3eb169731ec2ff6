! The few services that our stories need, on either machine. Include it before anything else.
!
!   OpenScreen()            call it first
!   ReadWords()             reads a line into words-->0 .. words-->(word_count-1); an unknown word is 0
!   ReadKey(tenths)         a key, or 0 once that many tenths of a second have passed (0: no limit)
!   BeginUpper(rows)        clears the upper window and prints there, until EndUpper()
!   MoveTo(row, column)     in the upper window, from (1, 1)
!   UpperWidth(), Bold(on)
!   Link(word)              prints a word; where there are hyperlinks, a click types it
!   SaveGame(), SaveUndo()  FAILED, DONE or RESUMED
!   RestoreGame(), RestoreUndo()  return only if they fail

Constant FAILED 0;
Constant DONE 1;
Constant RESUMED 2;

Constant MAX_LINE 120;
Constant MAX_WORDS 12;
Array words --> MAX_WORDS;
Global word_count;

#Ifdef TARGET_GLULX;
Include "glulx";
#Ifnot;
Include "zcode";
#Endif;
