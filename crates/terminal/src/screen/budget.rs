//! One bound on the memory of all the windows' text together.

use super::{MAX_SCROLLBACK_BYTES, Screen};

impl Screen {
    /// The main window may have a whole scrollback, and the others share as much again.
    pub(super) fn forget_excess(&mut self) {
        let main = self.main().map(|main| main.id);
        let share = MAX_SCROLLBACK_BYTES / self.buffers().count().saturating_sub(1).max(1);
        for window in &mut self.windows {
            let limit = if Some(window.id) == main { MAX_SCROLLBACK_BYTES } else { share };
            window.buffer_mut().into_iter().for_each(|buffer| buffer.paragraphs.forget_down_to(limit));
        }
    }
}

#[cfg(test)]
mod tests {
    use throck::protocol::Update;
    use throck::{Options, Session, Story, WindowId};

    use super::super::look::{Look, Shape};
    use super::super::{Stage, Window};
    use super::*;
    use crate::log::Weighed;
    use crate::settings::Settings;
    use crate::tty::Area;

    #[test]
    fn many_windows_of_text_take_no_more_than_two_do() {
        let story = Story::from_bytes(include_bytes!("../../../../story-tests/probe.ulx")).unwrap();
        let (mut game, mut screen) = (Session::new(&story, Options::default()).unwrap(), Screen::default());
        let stage = Stage::new(Area { x: 0, y: 0, width: 80, height: 24 }, &Settings::default(), None);
        game.run().unwrap();
        screen.apply(&game.update(), stage);
        let mut full = screen.main().unwrap().clone();
        for _ in 0..100 {
            full.buffer_mut().unwrap().write(&"x".repeat(16 << 10), Look::PLAIN, 0, Shape::default());
        }
        let end = full.buffer().unwrap().end();
        screen.windows.extend((100..226).map(|id| Window { id: WindowId(id), ..full.clone() }));
        screen.apply(&Update::default(), stage);
        let weight: usize =
            screen.buffers().flat_map(|(_, buffer)| buffer.paragraphs.iter()).map(Weighed::weight).sum();
        assert!((MAX_SCROLLBACK_BYTES / 2..=2 * MAX_SCROLLBACK_BYTES).contains(&weight), "{weight}");
        assert_eq!(screen.window(WindowId(100)).unwrap().buffer().unwrap().end(), end);
    }
}
