! machine.h on the Z-machine, version 5.

System_file;

Constant KEY_RETURN 13;
Constant KEY_ESCAPE 27;
Constant KEY_UP 129;
Constant KEY_DOWN 130;

Array line -> MAX_LINE + 3;
Array parsed --> MAX_WORDS * 2 + 1;

[ OpenScreen; @split_window 1; ];

[ ReadWords i;
    line->0 = MAX_LINE;
    line->1 = 0;
    parsed-->0 = MAX_WORDS * 256;
    @aread line parsed -> i;
    word_count = parsed-->0 & $FF;
    for (i = 0 : i < word_count : i++) words-->i = parsed-->(2 * i + 1);
];

[ StopReading; rtrue; ];

[ ReadKey tenths key;
    if (tenths) @read_char 1 tenths StopReading -> key;
    else @read_char 1 -> key;
    return key;
];

[ BeginUpper rows row;
    @erase_window 1;
    @split_window rows;
    @set_window 1;
    style reverse;
    for (row = 1 : row <= rows : row++) { MoveTo(row, 1); spaces UpperWidth(); }
];

[ EndUpper; style roman; @set_window 0; ];
[ MoveTo row column; @set_cursor row column; ];
[ UpperWidth; return 0->33; ];
[ Bold on; if (on) style bold; else style roman; ];
[ Link word; print (address) word; ];

[ SaveGame result; @save -> result; return result; ];
[ RestoreGame result; @restore -> result; ];
[ SaveUndo result; @save_undo result; if (result == -1) return FAILED; return result; ];
[ RestoreUndo result; @restore_undo result; ];
