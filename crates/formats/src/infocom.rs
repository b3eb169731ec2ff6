//! Infocom's stories, which carry no title.
//!
//! Their releases and serial numbers are those of Paul David Doherty's *Infocom Fact Sheet*, version 4.95.

use crate::ifiction::Metadata;

/// A title, its authors, its year, a line about it, and each build as `release/serial`.
type Game = (&'static str, &'static str, u16, &'static str, &'static str);

#[rustfmt::skip]
const GAMES: &[Game] = &[
    ("A Mind Forever Voyaging", "Steve Meretzky", 1985,
     "You are a thinking computer, sent into simulated futures to test a senator's plan for the nation.",
     "1/841226 47/850313 64/850404 84/850516 105/850605 131/850628 132/850702 143/850711 77/850814 79/851122"),
    ("Arthur: The Quest for Excalibur", "Bob Bates", 1989,
     "The sword has been stolen from the stone, and Merlin teaches the young Arthur to change his shape.",
     "40/890502 41/890504 54/890606 63/890622 74/890714"),
    ("Ballyhoo", "Jeff O'Neill", 1986,
     "You linger after the circus, and overhear that the owner's daughter has been kidnapped.",
     "97/851218 99/861014"),
    ("Beyond Zork: The Coconut of Quendor", "Brian Moriarty", 1987,
     "Magic is failing, and a peasant must fight and puzzle the way to a fabled coconut.",
     "1/870412 1/870715 47/870915 49/870917 51/870923 57/871221 60/880610"),
    ("Border Zone", "Marc Blank", 1987,
     "Three people are caught in one Cold War plot, and the clock runs while you think.",
     "9/871008"),
    ("Bureaucracy", "Douglas Adams and others", 1987,
     "All you want is for your bank to acknowledge your change of address.",
     "86/870212 116/870602 160/880521"),
    ("Cutthroats", "Michael Berlyn and Jerry Wolper", 1984,
     "You are a diver, hired to find a wreck's treasure by people you cannot trust.",
     "23/840809 25/840917"),
    ("Deadline", "Marc Blank", 1982,
     "A rich man is dead in a locked library, and you have twelve hours to find out why.",
     "18/820311 19/820427 21/820512 22/820809 26/821108 27/831005 28/850129"),
    ("Enchanter", "Marc Blank and Dave Lebling", 1983,
     "A novice is sent against the warlock Krill, who would notice anyone better.",
     "10/830810 15/831107 16/831118 16/840518 24/851118 29/860820"),
    ("The Hitchhiker's Guide to the Galaxy", "Douglas Adams and Steve Meretzky", 1984,
     "You are Arthur Dent, and both your house and your planet are about to be demolished.",
     "62/840706 108/840809 119/840822 47/840914 56/841221 58/851002 59/851108 60/861002 31/871119"),
    ("Hollywood Hijinx", "Dave Anderson and Liz Cyr-Jones", 1986,
     "To inherit a film maker's mansion, find the ten treasures hidden in it by morning.",
     "235/861118 37/861215"),
    ("Infidel", "Michael Berlyn and Patricia Fogleman", 1983,
     "Your workers have left you in the desert, alone with a map to a lost pyramid.",
     "22/830916 22/840522"),
    ("Journey", "Marc Blank", 1989,
     "A small party sets out from a failing village to seek a wizard's help. It is played by menus.",
     "46/880603 2/890303 26/890316 30/890322 51/890522 54/890526 77/890616 79/890627 83/890706"),
    ("Leather Goddesses of Phobos", "Steve Meretzky", 1986,
     "A bawdy spoof of pulp science fiction, which starts in a bar in Ohio in 1936.",
     "48/860103 57/860121 118/860325 160/860521 50/860711 59/860730 59/861114 4/880405"),
    ("The Lurking Horror", "Dave Lebling", 1987,
     "A blizzard, a paper due tomorrow, and something in the tunnels under the campus.",
     "203/870506 219/870912 221/870918"),
    ("Moonmist", "Stu Galley and Jim Lawrence", 1986,
     "A friend asks you to a Cornish castle that has a ghost and a hidden treasure.",
     "4/860918 9/861022 13/880501"),
    ("Nord and Bert Couldn't Make Head or Tail of It", "Jeff O'Neill", 1987,
     "Eight short tales from the town of Punster, each solved by wordplay.",
     "70/870423 77/870428 117/870512 19/870722 20/870722"),
    ("Planetfall", "Steve Meretzky", 1983,
     "A lowly ensign is stranded on a deserted planet, with a robot named Floyd.",
     "1/830306 1/830517 1/830614 6/830619 20/830708 26/831014 29/840118 37/851003 39/880501 10/880531"),
    ("Plundered Hearts", "Amy Briggs", 1987,
     "Sailing to your sick father in the West Indies, you are carried off by a pirate.",
     "26/870730"),
    ("Seastalker", "Stu Galley and Jim Lawrence", 1984,
     "A young inventor takes a submarine to save an undersea laboratory from a monster.",
     "86/840320 15/840501 15/840522 15/840612 15/840716 17/850208 16/850515 16/850603 18/850919"),
    ("Sherlock: The Riddle of the Crown Jewels", "Bob Bates", 1987,
     "The Crown Jewels are stolen just before the Jubilee, and Holmes gives the case to Watson.",
     "97/871026 21/871214 22/880112 26/880127 4/880324"),
    ("James Clavell's Shogun", "Dave Lebling", 1989,
     "An English pilot is cast ashore in Japan in 1600, among its warring lords.",
     "292/890314 295/890321 311/890510 320/890627 321/890629 322/890706"),
    ("Sorcerer", "Steve Meretzky", 1984,
     "The head of your guild has vanished. The sequel to Enchanter.",
     "17/831001 67/831208 85/840106 4/840131 6/840508 13/851021 15/851108 18/860904"),
    ("Spellbreaker", "Dave Lebling", 1985,
     "Magic itself is going wrong. The last, and hardest, of the Enchanter stories.",
     "63/850916 87/860904"),
    ("Starcross", "Dave Lebling", 1982,
     "A prospector for black holes comes upon a vast alien ship.",
     "15/820901 17/821021 18/830114"),
    ("Stationfall", "Steve Meretzky", 1987,
     "A dull errand takes you and Floyd to an empty space station. The sequel to Planetfall.",
     "28/861221 36/870106 63/870218 87/870326 107/870430"),
    ("Suspect", "Dave Lebling", 1984,
     "The hostess of a costume ball is murdered, and the evidence points at you.",
     "14/841005 18/850222"),
    ("Suspended", "Michael Berlyn", 1983,
     "Woken from frozen sleep, you must mend a planet's systems through six robots.",
     "5/830222 7/830419 8/830521 8/840521"),
    ("Trinity", "Brian Moriarty", 1986,
     "A London holiday ends in nuclear war, and a door leads back through the history of the bomb.",
     "1/851202 1/860221 14/860313 11/860509 12/860926 15/870628"),
    ("Wishbringer", "Brian Moriarty", 1985,
     "A postal clerk delivers a letter, and comes back to a town that has changed. Good for beginners.",
     "68/850501 69/850920 23/880706"),
    ("The Witness", "Stu Galley", 1983,
     "Los Angeles, 1938: a frightened man is shot before your eyes.",
     "13/830524 18/830910 20/831119 21/831208 22/840924 23/840925"),
    ("Zork I: The Great Underground Empire", "Marc Blank and Dave Lebling", 1980,
     "Below a white house lie the ruins of an empire, its treasures, a troll and a thief.",
     "2/AS000C 15/UG3AU5 23/820428 25/820515 26/820803 28/821013 30/830330 75/830929 76/840509 88/840726 \
      119/880429 5/ 15/ 20/ 52/871125"),
    ("Zork II: The Wizard of Frobozz", "Marc Blank and Dave Lebling", 1981,
     "Deeper underground, a wizard who is past his best keeps getting in your way.",
     "7/UG3AU5 15/820308 17/820427 18/820512 18/820517 19/820721 22/830331 23/830411 22/840518 48/840904 63/860811"),
    ("Zork III: The Dungeon Master", "Marc Blank and Dave Lebling", 1982,
     "At the foot of an endless stair, it is your character that is tested.",
     "10/820818 12/821025 15/830331 16/830410 15/840518 17/840727 25/860811"),
    ("Zork Zero: The Revenge of Megaboz", "Steve Meretzky", 1988,
     "Only a day is left to lift the curse on the house of Flathead.",
     "153/880510 242/880901 296/881019 366/890323 383/890602 392/890714 393/890714"),
    ("Mini-Zork I", "Marc Blank and Dave Lebling", 1987,
     "Zork I, cut down to fit on a cassette.",
     "2/840207 34/871124"),
    ("Mini-Zork II", "Marc Blank and Dave Lebling", 1987,
     "Zork II, cut down. It was never sold.",
     "2/871123"),
    ("Zork I: A Demonstration", "Marc Blank and Dave Lebling", 1984,
     "The first part of Zork I.",
     "15/840330"),
    ("Infocom Sampler", "Infocom", 1984,
     "A lesson in playing, and scenes from several stories.",
     "5/840512 24/840627 26/840731 52/850402 53/850407 55/850823 97/870601 8/870601"),
];

/// What is known of a Z-machine story, if it is one of Infocom's.
pub fn metadata(story: &[u8]) -> Option<Metadata> {
    let (&[1..=6, _, high, low], serial) = (story.first_chunk()?, story.get(0x12..0x18)?) else { return None };
    // The earliest builds have no serial number, and only they have so low a version.
    let is_blank = story[0] <= 3 && !serial.iter().any(u8::is_ascii_alphanumeric);
    let build =
        format!("{}/{}", u16::from_be_bytes([high, low]), if is_blank { "" } else { str::from_utf8(serial).ok()? });
    let &(title, author, year, about, _) = GAMES.iter().find(|game| game.4.split(' ').any(|known| known == build))?;
    Some(Metadata {
        title: Some(title.into()),
        author: Some(author.into()),
        description: Some(about.into()),
        first_published: Some(year.to_string()),
        ..Metadata::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn title(version: u8, release: u8, serial: &[u8]) -> Option<String> {
        metadata(&[&[version, 0, 0, release][..], &[0; 14], serial].concat())?.title
    }

    #[test]
    fn a_build_is_known_by_its_release_and_serial_together() {
        assert_eq!(title(3, 88, b"840726").unwrap(), "Zork I: The Great Underground Empire");
        assert_eq!(title(3, 20, &[0; 6]), title(3, 88, b"840726"));
        assert_eq!(title(4, 12, b"860926").unwrap(), "Trinity");
        assert_eq!([title(3, 8, b"840726"), title(5, 20, &[0; 6]), title(3, 88, b"84")], [None, None, None]);
    }

    #[test]
    fn no_build_has_two_titles() {
        let mut builds = std::collections::BTreeSet::new();
        assert!(GAMES.iter().flat_map(|game| game.4.split(' ')).all(|build| builds.insert(build)));
    }
}
