//! The Z-machine, versions 1 to 8.
