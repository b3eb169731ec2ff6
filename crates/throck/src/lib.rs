//! A Z-machine and Glulx interpreter to embed.
