! The commands that act on the game rather than in it. True if the verb was one of them.

[ MetaCommand verb;
    switch (verb) {
        'save':
            switch (SaveGame()) {
                FAILED: "The game was not saved.";
                DONE: "Saved.";
                RESUMED: "Restored.";
            }
        'restore', 'load': RestoreGame(); "The game was not restored.";
        'undo': RestoreUndo(); "There is nothing to undo.";
        'restart': @restart;
        'quit', 'q//': print "Goodbye.^"; @quit;
    }
    rfalse;
];
