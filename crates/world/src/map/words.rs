//! The map in words.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Direction, Map, Room, Sighting, Whereabouts};

impl Map {
    /// The whole map for reading aloud: a line for each room, level by level, and last the room where the player is.
    pub fn in_words(&self) -> String {
        let levels = self.levels();
        let mut lines = vec![match self.rooms.len() {
            0 => "No room is on the map yet.".to_owned(),
            1 => "The map has one room.".to_owned(),
            rooms if levels.len() == 1 => format!("The map has {rooms} rooms."),
            rooms => format!("The map has {rooms} rooms on {} levels.", levels.len()),
        }];
        for (number, level) in (1..).zip(&levels) {
            lines.extend((levels.len() > 1).then(|| format!("Level {number}, {}:", level.name)));
            let rooms = level.rooms.iter().map(|&index| &self.rooms[index]).filter(|room| Some(room.id) != self.here);
            lines.extend(rooms.map(|room| format!("{}. {}", room.label(), self.room_in_words(room).join(" "))));
        }
        lines.extend(
            self.here().map(|room| format!("You are at {}. {}", room.label(), self.room_in_words(room).join(" "))),
        );
        lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
    }

    /// Sentences that tell a room's ways out, those not yet tried, and what was left there.
    pub fn room_in_words(&self, room: &Room) -> Vec<String> {
        let mut ways: Vec<_> = self.ways_from(room.id).collect();
        ways.sort_by_key(|way| (way.direction.is_none(), way.direction));
        let taken = ways.iter().map(|way| {
            let how = if way.direction.is_some() { way.command.clone() } else { format!("“{}”", way.command) };
            let note = if self.is_one_way(way) { " (one way)" } else { "" };
            format!("{how} to {}{note}", self.label_of(way.to))
        });
        let entries = self.ways.iter().filter(|way| way.to == room.id && !self.is_one_way(way) && !self.is_maze(room));
        let back = entries.filter(|entry| ways.iter().all(|way| way.to != entry.from)).filter_map(|entry| {
            Some(format!("{} back to {}", entry.direction?.opposite().name(), self.label_of(entry.from)))
        });
        let names = |directions: Vec<Direction>| directions.into_iter().map(|it| it.name().to_owned()).collect();
        let lists: [(&str, Vec<String>); 4] = [
            ("Ways", taken.chain(back).collect()),
            ("Not tried", names(self.untried(room))),
            ("Barred", names(self.barred(room))),
            ("Left here", self.left_in(room.id).map(|thing| thing.name.clone()).collect()),
        ];
        let lists = lists.into_iter().filter(|(_, items)| !items.is_empty());
        lists.map(|(heading, items)| format!("{heading}: {}.", items.join(", "))).collect()
    }

    /// A sentence that tells where a thing was last seen.
    pub fn thing_in_words(&self, thing: &Sighting) -> String {
        let holder = thing.holder.as_ref().map(|holder| format!(" ({holder})")).unwrap_or_default();
        let place = |room| if Some(room) == self.here { "here".into() } else { format!("at {}", self.label_of(room)) };
        let whereabouts = match thing.whereabouts {
            Whereabouts::Carried => format!("you have it{holder}"),
            Whereabouts::In(room) => format!("last seen {}{holder}", place(room)),
            Whereabouts::GoneFrom(room) => format!("last seen {}, but gone since", place(room)),
        };
        let mut letters = thing.name.chars();
        let capital: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
        format!("{capital}{}: {whereabouts}.", letters.as_str())
    }
}

/// Breaks a label into at most `rows` rows of at most `width` columns. What does not fit gives way to an ellipsis, but
/// a number at its end is kept, since that tells a room from others.
pub fn wrap(label: &str, width: usize, rows: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in label.split_whitespace() {
        let is_last_row = lines.len() >= rows;
        match lines.last_mut() {
            Some(line) if is_last_row || line.width() + 1 + word.width() <= width => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    for line in lines.iter_mut().filter(|line| line.width() > width) {
        let number =
            line.rsplit_once(' ').map(|(_, end)| end).filter(|end| end.len() < width && end.parse::<u32>().is_ok());
        let end = format!("…{}", number.unwrap_or_default());
        let mut used = end.width();
        let fits = |letter: &char| {
            used += letter.width().unwrap_or(0);
            used <= width
        };
        *line = line.chars().take_while(fits).collect::<String>().trim_end().to_owned() + &end;
    }
    lines
}
