//! The view of a session's world.

use serde_json::json;
use throck::remglk::Server;
use throck::world::Search;

use crate::bridge::give_json;

#[unsafe(no_mangle)]
extern "C" fn world_state(game: &Server) {
    let world = game.session().world();
    let thing = |id: Option<_>| world.things(id.as_slice()).pop();
    give_json(&json!({
        "player": thing(world.player()),
        "location": thing(world.location()),
        "inventory": world.player().map(|_| world.things(&world.inventory())),
        "score": world.score(),
        "max_score": world.max_score(),
        "moves": world.moves(),
        "ending": world.ending(),
    }));
}

#[unsafe(no_mangle)]
extern "C" fn world_objects(game: &Server) {
    give_json(&game.session().world().objects());
}

#[unsafe(no_mangle)]
extern "C" fn world_actions(game: &Server) {
    give_json(&game.session().world().valid_actions(&Search::default()).valid);
}
