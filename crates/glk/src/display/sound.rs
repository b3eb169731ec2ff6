//! Sound channels (Glk 8). We keep their state, and the front end makes the noise.

use serde::{Deserialize, Serialize};

use super::{Call, Core, OPERATION_COST};
use crate::limits::MAX_CHANNELS;
use crate::protocol::{self, SoundOp};
use crate::{ChannelId, Event, FULL_VOLUME, MisuseKind};

const FOR_EVER: u32 = u32::MAX;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Channel {
    rock: u32,
    volume: u32,
    is_paused: bool,
    playing: Option<Play>,
    /// What the story is to be told when the volume has finished changing, or 0.
    fade_notify: u32,
    unsent: Vec<Order>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Play {
    sound: u32,
    repeats: u32,
    notify: u32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Order {
    Play(Play),
    Stop,
    SetPaused(bool),
    Volume { volume: u32, milliseconds: u32, notify: u32 },
}

impl Order {
    fn describe(self) -> SoundOp {
        match self {
            Self::Play(Play { sound, repeats, notify }) => SoundOp::Play { sound, repeats, notify },
            Self::Stop => SoundOp::Stop,
            Self::SetPaused(true) => SoundOp::Pause,
            Self::SetPaused(false) => SoundOp::Unpause,
            Self::Volume { volume, milliseconds, notify } => {
                SoundOp::Volume { volume: f64::from(volume) / f64::from(FULL_VOLUME), milliseconds, notify }
            }
        }
    }
}

impl Channel {
    /// Replaces the unsent orders with ones that rebuild the channel. We cannot tell whether a sound with no
    /// notification is over, so of those only the endless ones start again.
    pub fn resend(&mut self) {
        let playing = self.playing.filter(|play| play.repeats == FOR_EVER || play.notify != 0);
        self.unsent = vec![
            Order::Volume { volume: self.volume, milliseconds: 0, notify: self.fade_notify },
            Order::SetPaused(self.is_paused),
            playing.map_or(Order::Stop, Order::Play),
        ];
    }
}

impl Core {
    fn give_order(&mut self, id: ChannelId, order: Order) -> Call<()> {
        let channel = self.channels.get_mut(id).ok_or(MisuseKind::NoSuchChannel)?;
        self.budget.spend(OPERATION_COST)?;
        match order {
            Order::Play(play) => channel.playing = Some(play),
            Order::Stop => channel.playing = None,
            Order::SetPaused(is_paused) => channel.is_paused = is_paused,
            Order::Volume { volume, notify, .. } => (channel.volume, channel.fade_notify) = (volume, notify),
        }
        channel.unsent.push(order);
        self.has_sound_changed = true;
        Ok(())
    }

    pub fn schannel_create(&mut self, rock: u32, volume: u32) -> Call<Option<ChannelId>> {
        if !self.support.sound {
            return Ok(None);
        } else if self.channels.len() >= MAX_CHANNELS {
            return Err(MisuseKind::TooMany("sound channels"));
        }
        let unsent =
            Vec::from_iter((volume != FULL_VOLUME).then_some(Order::Volume { volume, milliseconds: 0, notify: 0 }));
        self.has_sound_changed = true;
        Ok(Some(self.channels.insert(Channel {
            rock,
            volume,
            is_paused: false,
            playing: None,
            fade_notify: 0,
            unsent,
        })))
    }

    pub fn schannel_destroy(&mut self, id: ChannelId) -> Call<()> {
        self.channels.remove(id).ok_or(MisuseKind::NoSuchChannel)?;
        self.has_sound_changed = true;
        Ok(())
    }

    pub fn schannel_iterate(&mut self, after: Option<ChannelId>) -> Call<Option<(ChannelId, u32)>> {
        Ok(self.channels.iterate(after, |channel| channel.rock))
    }

    pub fn schannel_get_rock(&mut self, id: ChannelId) -> Call<u32> {
        Ok(self.channels.get(id).ok_or(MisuseKind::NoSuchChannel)?.rock)
    }

    pub fn schannel_play(&mut self, id: ChannelId, sound: u32, repeats: u32, notify: u32) -> Call<bool> {
        let exists = self.outside.resources.sound(sound).is_some();
        let play = Play { sound, repeats, notify: if repeats == FOR_EVER { 0 } else { notify } };
        self.give_order(id, if exists && repeats != 0 { Order::Play(play) } else { Order::Stop })?;
        Ok(exists)
    }

    pub fn schannel_stop(&mut self, id: ChannelId) -> Call<()> {
        self.give_order(id, Order::Stop)
    }

    pub fn schannel_set_paused(&mut self, id: ChannelId, paused: bool) -> Call<()> {
        self.give_order(id, Order::SetPaused(paused))
    }

    pub fn schannel_set_volume(&mut self, id: ChannelId, volume: u32, milliseconds: u32, notify: u32) -> Call<()> {
        self.give_order(id, Order::Volume { volume, milliseconds, notify })
    }

    /// The story hears nothing of a sound that it has since stopped or replaced.
    pub fn finish_sound(&mut self, sound: u32, notify: u32) -> Option<Event> {
        let is_it = |play: &mut Play| (play.sound, play.notify) == (sound, notify);
        self.channels.values_mut().find_map(|channel| channel.playing.take_if(is_it))?;
        (notify != 0).then_some(Event::SoundNotify { sound, notify })
    }

    pub fn finish_fade(&mut self, notify: u32) -> Option<Event> {
        self.channels.values_mut().find(|channel| notify != 0 && channel.fade_notify == notify)?.fade_notify = 0;
        Some(Event::VolumeNotify { notify })
    }

    pub fn take_sound_changes(&mut self) -> Option<Vec<protocol::Channel>> {
        let describe = |(id, channel): (u32, &mut Channel)| protocol::Channel {
            id: ChannelId(id),
            ops: std::mem::take(&mut channel.unsent).into_iter().map(Order::describe).collect(),
        };
        std::mem::take(&mut self.has_sound_changed)
            .then(|| self.channels.newest_first().into_iter().map(describe).collect())
    }
}
