/* Keeps code that a game's opening does not need away from code that it does. Linux maps a program's pages a dozen or
   more at a time, so mixed code would cost page faults and memory. The patterns match parts of symbols' names. */
SECTIONS {
  .text.tools : {
    *(.text.*throck_regtest* .text.*regex_* .text.*fancy_regex* .text.*aho_corasick* .text.*rayon* .text.*crossbeam*)
    *(.text.*indicatif* .text.*console* .text.*similar* .text.*walkdir* .text.*clap_complete* .text.*clap_mangen*)
    *(.text.*throck4test* .text.*throck4heap* .text.*throck4info* .text.*throck7profile* .text.*6doctor*)
  }
  .text.media : {
    *(.text.*throck_media* .text.*xmrs* .text.*lewton* .text.*3ogg* .text.*jpeg_decoder* .text.*3png* .text.*fdeflate*)
  }
  .text.rare : {
    *(.text.*3zip* .text.*zip..* .text.*miniz_oxide* .text.*roxmltree* .text.*quick_xml* .text.*chrono*)
    *(.text.*gimli* .text.*addr2line* .text.*rustc_demangle* .text.*backtrace_rs* .text.*fmt..Debug* .text.*4mpmc*)
    *(.text.*clap_builder6output* .text.*clap_builder5error* .text.*serde_json5value* .text.*serde_json..value*)
    *(.text.*4sort6stable* .text.*9quicksort* .text.*8heapsort* .text.*5pivot* .text.*smallsort*_stable*)
    *(.text.*flt2dec* .text.*3std7process* .text.*DebugSymbols* .text.*throck..profile* .text.*cross_check*)
  }
  .text.snapshots : { *(.text.*postcard* .text.*8snapshot* .text.*SeqAccess*) }
  .text.terminal : { *(.text.*throck_terminal* .text.*7termina* .text.*termina..* .text.*toml* .text.*throck5plain*) }
  .text.zmachine : { *(.text.*throck_zmachine*) }
} INSERT BEFORE .text;
