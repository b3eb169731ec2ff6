//! Glk 0.7.6 as a trait.

use std::task::Poll;

use crate::{
    Arrangement, Cells, ChannelId, Closed, Event, FileRefId, ImageScale, Misuse, Rect, StreamId, Text, Time, WindowId,
};

/// All that a story can do to the world outside it.
///
/// The methods are Glk's functions, with these differences:
///
/// - Nothing blocks. [`select`](Glk::select) and [`fileref_create_by_prompt`](Glk::fileref_create_by_prompt) may answer
///   "not yet"; the caller stops, and repeats the call later.
/// - Glk owns its buffers. A line of input comes back in its event, and a memory stream's cells when it is closed.
/// - One method serves a function and its `_uni`, `_ext` and string variants.
/// - An illegal call is logged and ignored, and answers zero or `None`. [`take_misuse`](Glk::take_misuse) tells of it.
/// - Functions of their arguments alone are in [`unicode`](crate::unicode) and [`calendar`](crate::calendar).
pub trait Glk {
    /// The first illegal call since this was last asked.
    fn take_misuse(&mut self) -> Option<Misuse>;
    /// Answers a [`gestalt`](crate::gestalt) question; some answers also fill `extra`.
    fn gestalt_ext(&mut self, selector: u32, value: u32, extra: &mut [u32]) -> u32;
    /// Answers a [`gestalt`](crate::gestalt) question.
    fn gestalt(&mut self, selector: u32, value: u32) -> u32 {
        self.gestalt_ext(selector, value, &mut [])
    }
    /// Notes that the story has ended, and stores its open files. Unlike `glk_exit`, it returns.
    fn exit(&mut self);

    /// Opens the first window, or splits `split`.
    fn window_open(
        &mut self,
        split: Option<WindowId>,
        method: u32,
        size: u32,
        wintype: u32,
        rock: u32,
    ) -> Option<WindowId>;
    /// Closes a window and all within it.
    fn window_close(&mut self, window: WindowId) -> Closed;
    /// The window after `after`, or the first, with its rock.
    fn window_iterate(&mut self, after: Option<WindowId>) -> Option<(WindowId, u32)>;
    /// The window that holds all others.
    fn window_get_root(&mut self) -> Option<WindowId>;
    /// The number that the window was opened with.
    fn window_get_rock(&mut self, window: WindowId) -> u32;
    /// The window's [`wintype`](crate::wintype).
    fn window_get_type(&mut self, window: WindowId) -> u32;
    /// The pair window that holds this one.
    fn window_get_parent(&mut self, window: WindowId) -> Option<WindowId>;
    /// The other half of this window's parent.
    fn window_get_sibling(&mut self, window: WindowId) -> Option<WindowId>;
    /// Width and height, in characters or, for a graphics window, pixels.
    fn window_get_size(&mut self, window: WindowId) -> (u32, u32);
    /// Changes how a pair window is divided. With no key, the key stays as it was.
    fn window_set_arrangement(&mut self, pair: WindowId, arrangement: Arrangement);
    /// How a pair window is divided.
    fn window_get_arrangement(&mut self, pair: WindowId) -> Arrangement;
    /// Erases a window.
    fn window_clear(&mut self, window: WindowId);
    /// Moves a grid's cursor. The top left cell is (0, 0).
    fn window_move_cursor(&mut self, window: WindowId, x: u32, y: u32);
    /// The stream that prints to a window.
    fn window_get_stream(&mut self, window: WindowId) -> Option<StreamId>;
    /// Copies all that the window prints, and its input, to another stream.
    fn window_set_echo_stream(&mut self, window: WindowId, stream: Option<StreamId>);
    /// The stream to which a window is copied.
    fn window_get_echo_stream(&mut self, window: WindowId) -> Option<StreamId>;
    /// Makes a window's stream the current one.
    fn set_window(&mut self, window: Option<WindowId>);

    /// Opens a file. A file that is to be read must exist.
    fn stream_open_file(&mut self, file: FileRefId, mode: u32, unicode: bool, rock: u32) -> Option<StreamId>;
    /// Opens a stream over `capacity` cells. `cells` gives their width and, unless the stream is write-only, all their
    /// contents. For a write-only stream it is empty, and its allocation is used.
    fn stream_open_memory(&mut self, cells: Cells, capacity: u32, mode: u32, rock: u32) -> Option<StreamId>;
    /// Opens a data resource for reading.
    fn stream_open_resource(&mut self, number: u32, unicode: bool, rock: u32) -> Option<StreamId>;
    /// Closes a stream that is not a window's.
    fn stream_close(&mut self, stream: StreamId) -> Closed;
    /// Stores a file stream now, and says whether all that was written to the stream, of whatever kind, is safe.
    /// This is not in Glk: a machine asks it before it tells a story that a save has worked.
    fn stream_commit(&mut self, stream: StreamId) -> bool;
    /// Hears why the save in an open stream cannot be restored. This is not in Glk either.
    fn report_refused_save(&mut self, _stream: StreamId, reason: &dyn std::error::Error) {
        log::warn!("cannot restore the game: {reason}");
    }
    /// The stream after `after`, or the first, with its rock.
    fn stream_iterate(&mut self, after: Option<StreamId>) -> Option<(StreamId, u32)>;
    /// The number that the stream was opened with.
    fn stream_get_rock(&mut self, stream: StreamId) -> u32;
    /// Moves the mark, counting from a [`seekmode`](crate::seekmode).
    fn stream_set_position(&mut self, stream: StreamId, position: i32, seekmode: u32);
    /// Where the mark is.
    fn stream_get_position(&mut self, stream: StreamId) -> u32;
    /// Chooses the stream that [`put`](Glk::put) writes to.
    fn stream_set_current(&mut self, stream: Option<StreamId>);
    /// The stream that [`put`](Glk::put) writes to.
    fn stream_get_current(&mut self) -> Option<StreamId>;

    /// Writes one character to the current stream.
    fn put_char(&mut self, character: u32) {
        self.put(Text::Unicode(&[character]));
    }
    /// Does just what [`put_char`](Glk::put_char) would for each, even where a limit is reached on the way.
    fn put_chars(&mut self, characters: &[u32]) {
        characters.iter().for_each(|&character| self.put_char(character));
    }
    /// Writes to the current stream.
    fn put(&mut self, text: Text<'_>);
    /// Writes to a stream.
    fn put_stream(&mut self, stream: StreamId, text: Text<'_>);
    /// Writes Rust text to the current stream.
    fn put_str(&mut self, text: &str) {
        self.put(Text::Str(text));
    }
    /// Takes `text` back, whatever its case, if it ends the current window's latest output. Returns how many characters
    /// went. From Gargoyle.
    fn unput(&mut self, text: &[u32]) -> u32;
    /// Reads until `buffer` is full, the stream ends or, if `one_line`, a newline has been read. Returns the count.
    /// A character beyond Latin-1 is read as `?`. No terminating zero is added.
    fn get_bytes(&mut self, stream: StreamId, buffer: &mut [u8], one_line: bool) -> usize;
    /// As [`get_bytes`](Glk::get_bytes), for Unicode.
    fn get_words(&mut self, stream: StreamId, buffer: &mut [u32], one_line: bool) -> usize;

    /// Sets the current stream's [`style`](crate::style).
    fn set_style(&mut self, style: u32);
    /// Sets a stream's [`style`](crate::style).
    fn set_style_stream(&mut self, stream: StreamId, style: u32);
    /// Makes what follows in a stream (by default the current one) a link; 0 ends the link.
    fn set_hyperlink(&mut self, stream: Option<StreamId>, link: u32);
    /// Sets the colours of a stream (by default the current one) to `0x00RRGGBB` or a [`zcolor`](crate::zcolor).
    /// From Gargoyle.
    fn set_colors(&mut self, stream: Option<StreamId>, foreground: u32, background: u32);
    /// Turns reverse video on or off in a stream (by default the current one). From Gargoyle.
    fn set_reverse_video(&mut self, stream: Option<StreamId>, reverse: bool);
    /// Sets or, with `None`, clears a [`stylehint`](crate::stylehint) for windows opened from now on.
    fn stylehint_set(&mut self, wintype: u32, style: u32, hint: u32, value: Option<i32>);
    /// Whether two styles look different.
    fn style_distinguish(&mut self, window: WindowId, first: u32, second: u32) -> bool;
    /// How a style looks in one respect, if that is known.
    fn style_measure(&mut self, window: WindowId, style: u32, hint: u32) -> Option<u32>;

    /// Refers to a new file that lasts no longer than the game.
    fn fileref_create_temp(&mut self, usage: u32, rock: u32) -> Option<FileRefId>;
    /// Refers to one of the story's own files. The name is made safe, and given the suffix for its usage.
    fn fileref_create_by_name(&mut self, usage: u32, name: &str, rock: u32) -> Option<FileRefId>;
    /// Refers to a file that the player chooses: `Pending` until the player has, and `None` if the player declines.
    fn fileref_create_by_prompt(&mut self, usage: u32, mode: u32, rock: u32) -> Poll<Option<FileRefId>>;
    /// Refers to the same file for another usage.
    fn fileref_create_from_fileref(&mut self, usage: u32, file: FileRefId, rock: u32) -> Option<FileRefId>;
    /// Drops the reference. The file, and streams open on it, remain.
    fn fileref_destroy(&mut self, file: FileRefId);
    /// The file reference after `after`, or the first, with its rock.
    fn fileref_iterate(&mut self, after: Option<FileRefId>) -> Option<(FileRefId, u32)>;
    /// The number that the reference was made with.
    fn fileref_get_rock(&mut self, file: FileRefId) -> u32;
    /// Deletes the file.
    fn fileref_delete_file(&mut self, file: FileRefId);
    /// Whether the file exists.
    fn fileref_does_file_exist(&mut self, file: FileRefId) -> bool;

    /// The next event, or `None` if the caller must stop and ask again later.
    fn select(&mut self) -> Option<Event>;
    /// An event that is not the player's doing, if one is ready. It never asks the caller to stop.
    fn select_poll(&mut self) -> Option<Event>;
    /// Starts the timer, or with 0 stops it.
    fn request_timer_events(&mut self, milliseconds: u32);
    /// Asks for a line of at most `max_len` characters, with `initial` already typed. Says whether it could ask.
    fn request_line_event(&mut self, window: WindowId, max_len: u32, initial: &[u32], unicode: bool) -> bool;
    /// Withdraws the request for a line. If there was one, returns what had been typed.
    fn cancel_line_event(&mut self, window: WindowId) -> Option<Vec<u32>>;
    /// Says whether lines requested from now on stay in the window once entered.
    fn set_echo_line_event(&mut self, window: WindowId, echo: bool);
    /// Says which keys, beside Return, end lines requested from now on.
    fn set_terminators_line_event(&mut self, window: WindowId, keycodes: &[u32]);
    /// Asks for one key.
    fn request_char_event(&mut self, window: WindowId, unicode: bool);
    /// Withdraws the request for a key.
    fn cancel_char_event(&mut self, window: WindowId);
    /// Asks for one click.
    fn request_mouse_event(&mut self, window: WindowId);
    /// Withdraws the request for a click.
    fn cancel_mouse_event(&mut self, window: WindowId);
    /// Asks for one link to be followed.
    fn request_hyperlink_event(&mut self, window: WindowId);
    /// Withdraws the request for a link.
    fn cancel_hyperlink_event(&mut self, window: WindowId);

    /// A picture's width and height.
    fn image_get_info(&mut self, image: u32) -> Option<(u32, u32)>;
    /// Draws a picture at (`x`, `y`) in a graphics window, or with `x` as its [`imagealign`](crate::imagealign) in a
    /// text buffer. Says whether it was drawn.
    fn image_draw(&mut self, window: WindowId, image: u32, x: i32, y: i32, scale: ImageScale) -> bool;
    /// Moves a text buffer's output below any pictures in its margins.
    fn window_flow_break(&mut self, window: WindowId);
    /// Fills a rectangle with `0x00RRGGBB`, or with `None` erases it to the background colour.
    fn window_fill_rect(&mut self, window: WindowId, color: Option<u32>, rect: Rect);
    /// Sets the colour that a graphics window is erased to.
    fn window_set_background_color(&mut self, window: WindowId, color: u32);

    /// Makes a sound channel. [`FULL_VOLUME`](crate::FULL_VOLUME) is the usual volume.
    fn schannel_create(&mut self, rock: u32, volume: u32) -> Option<ChannelId>;
    /// Stops a channel and drops it.
    fn schannel_destroy(&mut self, channel: ChannelId);
    /// The channel after `after`, or the first, with its rock.
    fn schannel_iterate(&mut self, after: Option<ChannelId>) -> Option<(ChannelId, u32)>;
    /// The number that the channel was made with.
    fn schannel_get_rock(&mut self, channel: ChannelId) -> u32;
    /// Plays a sound `repeats` times (`u32::MAX` is for ever). Unless `notify` is 0, an event follows its end.
    fn schannel_play(&mut self, channel: ChannelId, sound: u32, repeats: u32, notify: u32) -> bool;
    /// Starts several sounds together, and returns how many started.
    fn schannel_play_multi(&mut self, sounds: &[(ChannelId, u32)], notify: u32) -> u32 {
        sounds.iter().map(|&(channel, sound)| u32::from(self.schannel_play(channel, sound, 1, notify))).sum()
    }
    /// Stops a channel's sound, with no event.
    fn schannel_stop(&mut self, channel: ChannelId);
    /// Pauses or resumes a channel.
    fn schannel_set_paused(&mut self, channel: ChannelId, paused: bool);
    /// Changes the volume over some milliseconds. Unless `notify` is 0, an event follows the change.
    fn schannel_set_volume(&mut self, channel: ChannelId, volume: u32, milliseconds: u32, notify: u32);
    /// Hints that a sound will soon be needed, or no longer will.
    fn sound_load_hint(&mut self, _sound: u32, _load: bool) {}

    /// The time now.
    fn current_time(&mut self) -> Time;
    /// How many seconds local time is ahead of UTC at a given moment.
    fn utc_offset(&mut self, seconds: i64) -> i32;
}
