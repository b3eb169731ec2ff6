//! Starting again from outside the story.

use super::Session;
use crate::Error;

impl Session {
    /// Goes back to the very start, as a new session would, even in a story that has no RESTART. The host and the
    /// screen's size stay as they are. Run the story next.
    ///
    /// # Errors
    /// The system has no memory for a second game. Nothing has changed.
    pub fn restart(&mut self) -> Result<(), Error> {
        let start = Session::new(&self.story, self.options.clone())?.snapshot();
        self.return_to(&start)
    }
}
