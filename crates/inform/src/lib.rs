//! What throck knows of Inform's runtime: its routines, its heap and its debug files.
