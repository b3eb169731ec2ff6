//! The handle heap against a `Vec` for each piece.

use proptest::prelude::*;
use proptest::sample::Index;
use throck_memory::handle::{HANDLE_COST, Handle, HandleError, HandleHeap, footprint};

#[derive(Clone, Debug)]
struct Piece {
    handle: Handle,
    /// `None` once purged.
    bytes: Option<Vec<u8>>,
    /// The pointer that each lock gave.
    locks: Vec<usize>,
    purgeable: bool,
}

#[derive(Clone, Copy, Debug)]
enum Action {
    Allocate,
    Free,
    Resize,
    Reallocate,
    Lock,
    Unlock,
    TogglePurgeable,
    Purge,
}

fn actions() -> impl Strategy<Value = Action> {
    use Action::*;
    let common = [Allocate, Allocate, Resize, TogglePurgeable, Unlock];
    prop::sample::select([&common[..], &common, &[Free, Free, Reallocate, Lock, Purge]].concat())
}

fn act_on(heap: &mut HandleHeap, piece: &mut Piece, action: Action, size: usize) -> Result<(), HandleError> {
    match action {
        Action::Resize => {
            heap.resize(piece.handle, size)?;
            piece.bytes.as_mut().unwrap().resize(size, 0);
        }
        Action::Reallocate => {
            heap.reallocate(piece.handle, size)?;
            piece.bytes = Some(vec![0; size]);
        }
        Action::Lock => piece.locks.push(heap.lock(piece.handle)?),
        Action::Unlock => {
            heap.unlock(piece.handle)?;
            piece.locks.pop().unwrap();
        }
        _ => {
            heap.set_purgeable(piece.handle, !piece.purgeable)?;
            piece.purgeable ^= true;
        }
    }
    Ok(())
}

/// Notes what was purged, which must be the oldest of what may be. `spared` was being resized.
fn follow_purges(heap: &HandleHeap, pieces: &mut [Piece], spared: Option<Handle>) {
    let mut an_older_one_stayed = false;
    for piece in pieces.iter_mut().filter(|piece| piece.bytes.is_some() && Some(piece.handle) != spared) {
        let allowed = piece.purgeable && piece.locks.is_empty();
        if heap.get(piece.handle) == Err(HandleError::Purged) {
            assert!(allowed && !an_older_one_stayed);
            piece.bytes = None;
        } else {
            an_older_one_stayed |= allowed;
        }
    }
}

fn assert_invariants(heap: &HandleHeap, pieces: &[Piece]) {
    assert_eq!(heap.handle_count(), pieces.len());
    for piece in pieces {
        assert_eq!(heap.get(piece.handle).ok(), piece.bytes.as_deref());
        assert!(piece.locks.iter().all(|pointer| heap.pointer(piece.handle) == Ok(*pointer)));
    }
    let mut top = 0;
    for (handle, pointer) in heap.handles() {
        let locked = pieces.iter().any(|piece| piece.handle == handle && !piece.locks.is_empty());
        assert!(pointer == top || (pointer > top && locked), "a gap below an unlocked piece");
        assert_eq!((heap.recover(pointer), heap.recover(pointer + 1)), (Some(handle), None));
        top = pointer + footprint(heap.size(handle).unwrap());
    }
    assert!(top + heap.available() + pieces.len() * HANDLE_COST <= heap.capacity());
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn pieces_keep_their_bytes(steps in prop::collection::vec((actions(), any::<Index>(), 0..300usize), 0..120)) {
        let (mut heap, mut pieces) = (HandleHeap::new(2000), Vec::<Piece>::new());
        for ((action, index, size), tag) in steps.into_iter().zip(1..) {
            let before: Vec<_> = heap.handles().collect();
            let (index, available, mut spared) = (index.index(pieces.len().max(1)), heap.available(), None);
            let result = match action {
                Action::Allocate => heap.allocate(size).map(|handle| {
                    let bytes = heap.get_mut(handle).unwrap();
                    assert_eq!(bytes, vec![0; size]);
                    bytes.fill(tag);
                    pieces.push(Piece { handle, bytes: Some(vec![tag; size]), locks: Vec::new(), purgeable: false });
                }),
                Action::Purge => {
                    assert_eq!(heap.purge(size * 4), before.len() - heap.handles().count());
                    Ok(())
                }
                _ if pieces.is_empty() => continue,
                Action::Free => heap.free(pieces[index].handle).map(|()| {
                    assert!(!heap.contains(pieces.remove(index).handle));
                }),
                _ => {
                    spared = Some(pieces[index].handle);
                    act_on(&mut heap, &mut pieces[index], action, size)
                }
            };
            match result {
                Err(HandleError::NoRoom(_)) => {
                    let can_go = |piece: &&Piece| piece.purgeable && pieces.iter().all(|any| any.locks.is_empty());
                    let purgeable = pieces.iter().filter(can_go).filter_map(|piece| piece.bytes.as_ref());
                    assert!(available + purgeable.map(Vec::len).sum::<usize>() < footprint(size) + HANDLE_COST);
                }
                Err(HandleError::Locked) => assert!(!pieces[index].locks.is_empty()),
                Err(HandleError::NotLocked) => assert!(pieces[index].locks.is_empty()),
                Err(error) => assert_eq!((error, &pieces[index].bytes), (HandleError::Purged, &None)),
                Ok(()) => follow_purges(&heap, &mut pieces, spared),
            }
            assert!(result.is_ok() || heap.handles().eq(before), "a refused request moved something");
            assert_invariants(&heap, &pieces);
        }
    }
}

fn three_pieces() -> (HandleHeap, [Handle; 3]) {
    let mut heap = HandleHeap::new(600 + 3 * HANDLE_COST + 100);
    let handles = [100, 200, 300].map(|size| heap.allocate(size).unwrap());
    (heap, handles)
}

#[test]
fn figure_2_removing_the_second_block_slides_the_third_down() {
    let (mut heap, [first, second, third]) = three_pieces();
    heap.get_mut(third).unwrap().fill(3);
    heap.free(second).unwrap();
    assert!(heap.handles().eq([(first, 0), (third, 100)]));
    assert_eq!((heap.get(third), heap.available()), (Ok(&[3; 300][..]), 300));
    assert_eq!((heap.recover(100), heap.recover(300)), (Some(third), None));

    // The released handle's cell is used again, under a new name.
    let fourth = heap.allocate(300).unwrap();
    assert_eq!((heap.free(second), heap.size(fourth)), (Err(HandleError::Stale), Ok(300)));
}

#[test]
fn figure_4_lists_grow_and_shrink_a_cell_at_a_time() {
    let mut heap = HandleHeap::new(1024);
    let lists = [(); 2].map(|()| heap.allocate(4).unwrap());
    for (item, list) in (1..=40u32).zip(lists.into_iter().cycle()) {
        let size = heap.size(list).unwrap();
        heap.resize(list, size + 4).unwrap();
        heap.get_mut(list).unwrap()[size - 4..size].copy_from_slice(&item.to_be_bytes());
    }
    for (item, list) in (1..=40u32).rev().zip(lists.into_iter().rev().cycle()) {
        let size = heap.size(list).unwrap();
        assert_eq!(heap.get(list).unwrap()[size - 8..size - 4], item.to_be_bytes());
        heap.resize(list, size - 4).unwrap();
    }
    assert_eq!(heap.available(), 1024 - 2 * (4 + HANDLE_COST));
}

#[test]
fn a_piece_that_grows_moves_to_the_top_and_needs_only_the_difference() {
    let (mut heap, [first, second, third]) = three_pieces();
    assert_eq!(heap.resize(second, 301), Err(HandleError::NoRoom(301)));
    heap.resize(second, 300).unwrap();
    assert!(heap.handles().eq([(first, 0), (third, 100), (second, 400)]));
}

#[test]
fn a_locked_piece_survives_compaction_in_place_and_a_reset_ends_it() {
    let (mut heap, handles @ [first, second, third]) = three_pieces();
    handles.iter().for_each(|&handle| heap.set_purgeable(handle, true).unwrap());
    heap.lock(second).unwrap();
    assert_eq!(heap.compact(), 2);
    assert_eq!((heap.get(third), heap.pointer(second)), (Err(HandleError::Purged), Ok(100)));
    heap.reallocate(third, 400).unwrap();
    heap.reallocate(first, 100).unwrap();
    assert!(heap.handles().eq([(first, 0), (second, 100), (third, 300)]));

    heap.reset();
    assert_eq!(heap.available(), heap.capacity());
    heap.allocate(1).unwrap();
    assert!(!handles.iter().any(|&handle| heap.contains(handle)));
    assert_eq!(heap.allocate(usize::MAX), Err(HandleError::NoRoom(usize::MAX)));
}
