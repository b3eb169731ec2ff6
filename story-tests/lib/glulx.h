! machine.h on Glulx.

System_file;

Constant KEY_RETURN -6;
Constant KEY_ESCAPE -8;
Constant KEY_UP -4;
Constant KEY_DOWN -5;

Constant glk_window_iterate $20;
Constant glk_window_open $23;
Constant glk_window_get_size $25;
Constant glk_window_set_arrangement $26;
Constant glk_window_get_parent $29;
Constant glk_window_clear $2A;
Constant glk_window_move_cursor $2B;
Constant glk_set_window $2F;
Constant glk_gestalt $04;
Constant glk_stream_iterate $40;
Constant glk_stream_open_file $42;
Constant glk_stream_close $44;
Constant glk_fileref_create_by_name $61;
Constant glk_fileref_create_by_prompt $62;
Constant glk_fileref_destroy $63;
Constant glk_set_style $86;
Constant glk_char_to_lower $A0;
Constant glk_stylehint_set $B0;
Constant glk_select $C0;
Constant glk_request_line_event $D0;
Constant glk_cancel_line_event $D1;
Constant glk_request_char_event $D2;
Constant glk_cancel_char_event $D3;
Constant glk_request_timer_events $D6;
Constant glk_set_hyperlink $100;
Constant glk_request_hyperlink_event $102;
Constant glk_cancel_hyperlink_event $103;

Constant evtype_Timer 1;
Constant evtype_CharInput 2;
Constant evtype_LineInput 3;
Constant evtype_Hyperlink 8;
Constant filemode_Write 1;
Constant filemode_Read 2;
Constant fileusage_SavedGame 1;
Constant gestalt_Timer 5;
Constant gestalt_Hyperlinks 11;
Constant style_Normal 0;
Constant style_Subheader 4;
Constant style_Input 8;
Constant stylehint_ReverseColor 9;
Constant winmethod_AboveFixed $12;
Constant wintype_TextBuffer 3;
Constant wintype_TextGrid 4;

Constant STORY_ROCK 1;
Constant UPPER_ROCK 2;
Constant SAVE_ROCK 3;

Global story_window;
Global upper_window;
Array event --> 4;
Array answer --> 1;
Array line -> MAX_LINE;
Array spelling -> DICT_WORD_SIZE;

! Windows outlive a restart or a restore, and the variables that named them do not.
[ FindWindows window;
    story_window = upper_window = 0;
    while ((window = glk(glk_window_iterate, window, answer)) ~= 0) {
        if (answer-->0 == STORY_ROCK) story_window = window;
        if (answer-->0 == UPPER_ROCK) upper_window = window;
    }
];

[ OpenScreen;
    @setiosys 2 0;
    FindWindows();
    if (story_window == 0) {
        glk(glk_stylehint_set, wintype_TextGrid, style_Normal, stylehint_ReverseColor, 1);
        story_window = glk(glk_window_open, 0, 0, 0, wintype_TextBuffer, STORY_ROCK);
        upper_window = glk(glk_window_open, story_window, winmethod_AboveFixed, 1, wintype_TextGrid, UPPER_ROCK);
    }
    glk(glk_window_clear, story_window);
    glk(glk_set_window, story_window);
];

[ HasLinks; return glk(glk_gestalt, gestalt_Hyperlinks, 0); ];

[ ReadWords;
    glk(glk_request_line_event, story_window, line, MAX_LINE, 0);
    if (HasLinks()) glk(glk_request_hyperlink_event, story_window);
    do glk(glk_select, event); until (event-->0 == evtype_LineInput or evtype_Hyperlink);
    if (event-->0 == evtype_LineInput) {
        if (HasLinks()) glk(glk_cancel_hyperlink_event, story_window);
        return SplitLine(event-->2);
    }
    words-->0 = event-->2;
    word_count = 1;
    glk(glk_cancel_line_event, story_window, 0);
    glk(glk_set_style, style_Input);
    print (address) words-->0, "^";
    glk(glk_set_style, style_Normal);
];

[ SplitLine length at letters entries count word;
    entries = #dictionary_table + WORDSIZE;
    count = #dictionary_table-->0;
    for (word_count = 0 : word_count < MAX_WORDS : word_count++) {
        while (at < length && line->at == ' ') at++;
        if (at == length) return;
        @mzero DICT_WORD_SIZE spelling;
        for (letters = 0 : at < length && line->at ~= ' ' : at++)
            if (letters < DICT_WORD_SIZE) spelling->(letters++) = glk(glk_char_to_lower, line->at);
        @binarysearch spelling DICT_WORD_SIZE entries DICT_ENTRY_BYTES count 1 1 word;
        words-->word_count = word;
    }
];

[ ReadKey tenths;
    if (glk(glk_gestalt, gestalt_Timer, 0) == 0) tenths = 0;
    if (tenths) glk(glk_request_timer_events, tenths * 100);
    glk(glk_request_char_event, story_window);
    do glk(glk_select, event); until (event-->0 == evtype_CharInput or evtype_Timer);
    if (tenths) glk(glk_request_timer_events, 0);
    if (event-->0 == evtype_CharInput) return event-->2;
    glk(glk_cancel_char_event, story_window);
    return 0;
];

[ BeginUpper rows;
    glk(glk_window_set_arrangement, glk(glk_window_get_parent, upper_window), winmethod_AboveFixed, rows, 0);
    glk(glk_window_clear, upper_window);
    glk(glk_set_window, upper_window);
];

[ EndUpper; glk(glk_set_window, story_window); ];
[ MoveTo row column; glk(glk_window_move_cursor, upper_window, column - 1, row - 1); ];
[ UpperWidth; glk(glk_window_get_size, upper_window, answer, 0); return answer-->0; ];
[ Bold on; if (on) glk(glk_set_style, style_Subheader); else glk(glk_set_style, style_Normal); ];

[ Link word;
    if (HasLinks()) glk(glk_set_hyperlink, word);
    print (address) word;
    if (HasLinks()) glk(glk_set_hyperlink, 0);
];

[ OpenSave mode file stream;
    file = glk(glk_fileref_create_by_prompt, fileusage_SavedGame, mode, 0);
    if (file == 0) return 0;
    stream = glk(glk_stream_open_file, file, mode, SAVE_ROCK);
    glk(glk_fileref_destroy, file);
    return stream;
];

[ CloseSave stream;
    while ((stream = glk(glk_stream_iterate, stream, answer)) ~= 0)
        if (answer-->0 == SAVE_ROCK) return glk(glk_stream_close, stream, 0);
];

! What a result of @save or @saveundo means.
[ Outcome result;
    if (result == 0) return DONE;
    if (result == 1) return FAILED;
    FindWindows();
    return RESUMED;
];

[ SaveGame stream result;
    stream = OpenSave(filemode_Write);
    if (stream == 0) return FAILED;
    @save stream result;
    CloseSave();
    return Outcome(result);
];

[ RestoreGame stream;
    stream = OpenSave(filemode_Read);
    if (stream) @restore stream 0;
    CloseSave();
];

[ SaveUndo result; @saveundo result; return Outcome(result); ];
[ RestoreUndo; @restoreundo 0; ];
