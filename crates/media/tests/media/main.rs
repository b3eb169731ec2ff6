//! Stories are played, and their pixels and samples examined.

mod pictures;
mod protocols;
mod resources;
mod sounds;

use throck::protocol::{Metrics, Support, Update};
use throck::{Options, Session, Story};

/// The gallery, on a screen 168 pixels wide, and its update after `command`.
fn play(blorb: Vec<u8>, command: &str) -> (Session, Update) {
    let mut game = Session::new(&Story::from_bytes(blorb).unwrap(), Options::default()).unwrap();
    game.configure(Metrics::cells(168, 200), Support::default().with(Support::NAMES));
    game.run().unwrap();
    game.update();
    game.type_line(command).unwrap();
    game.run().unwrap();
    let update = game.update();
    (game, update)
}

#[test]
fn no_damage_to_a_resource_stops_play() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let blorb = resources::gallery_with("gallery.ulx", false, |file| {
            for _ in 0..3 {
                let reach = if random.bool() { file.len().min(60) } else { file.len() };
                file[random.usize(..reach)] = random.u8(..);
            }
        });
        let (game, update) = play(blorb.clone(), "paint");
        assert_eq!(pictures::canvas_after(&game, &[update]).size(), (168, 56));
        for command in ["chime", "vorbis", "tune"] {
            let (game, update) = play(blorb.clone(), command);
            let mut mixer = throck_media::sound::Mixer::new(game.story().blorb().cloned());
            mixer.obey(&update.channels.unwrap());
            mixer.mix(&mut [[0; 2]; 1000]);
        }
    }
}
