//! throck's runner for RegTest scripts and golden transcripts.
