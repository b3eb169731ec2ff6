//! throck's terminal player.
