//! What the player can do at a terminal, in the few terms that we need.

use termina::event::{KeyCode, KeyEvent, KeyEventKind, Modifiers, MouseButton, MouseEventKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Char(char),
    Ctrl(char),
    Alt(char),
    Enter,
    Escape,
    Tab,
    BackTab,
    Backspace,
    WordBackspace,
    Delete,
    Left,
    Right,
    WordLeft,
    WordRight,
    Up,
    Down,
    Home,
    End,
    PageUp,
    PageDown,
    Function(u8),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Key(Key),
    Paste(String),
    Click {
        x: usize,
        y: usize,
    },
    Wheel {
        x: usize,
        y: usize,
        up: bool,
    },
    /// The terminal must be drawn again, perhaps at another size.
    Resize,
}

impl Event {
    pub(super) fn of(event: termina::Event) -> Option<Event> {
        match event {
            termina::Event::Key(key) if key.kind != KeyEventKind::Release => Key::of(key).map(Event::Key),
            termina::Event::Paste(text) => Some(Event::Paste(text)),
            termina::Event::WindowResized(_) => Some(Event::Resize),
            termina::Event::Mouse(mouse) => {
                let (x, y) = (mouse.column.into(), mouse.row.into());
                match mouse.kind {
                    MouseEventKind::Down(MouseButton::Left) => Some(Event::Click { x, y }),
                    MouseEventKind::ScrollUp => Some(Event::Wheel { x, y, up: true }),
                    MouseEventKind::ScrollDown => Some(Event::Wheel { x, y, up: false }),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl Key {
    fn of(key: KeyEvent) -> Option<Key> {
        let (ctrl, alt) = (key.modifiers.contains(Modifiers::CONTROL), key.modifiers.contains(Modifiers::ALT));
        Some(match key.code {
            KeyCode::Char('j' | 'm') if ctrl => Key::Enter,
            KeyCode::Char('h') if ctrl => Key::Backspace,
            // Both together are AltGr, which types a character.
            KeyCode::Char(letter) if ctrl && !alt => Key::Ctrl(letter),
            KeyCode::Char(letter) if alt && !ctrl => Key::Alt(letter),
            KeyCode::Char(letter) if !letter.is_control() => Key::Char(letter),
            KeyCode::Backspace if ctrl || alt => Key::WordBackspace,
            KeyCode::Left if ctrl || alt => Key::WordLeft,
            KeyCode::Right if ctrl || alt => Key::WordRight,
            KeyCode::Enter => Key::Enter,
            KeyCode::Escape => Key::Escape,
            KeyCode::Tab => Key::Tab,
            KeyCode::BackTab => Key::BackTab,
            KeyCode::Backspace => Key::Backspace,
            KeyCode::Delete => Key::Delete,
            KeyCode::Left => Key::Left,
            KeyCode::Right => Key::Right,
            KeyCode::Up => Key::Up,
            KeyCode::Down => Key::Down,
            KeyCode::Home => Key::Home,
            KeyCode::End => Key::End,
            KeyCode::PageUp => Key::PageUp,
            KeyCode::PageDown => Key::PageDown,
            KeyCode::Function(number) => Key::Function(number),
            _ => return None,
        })
    }
}
