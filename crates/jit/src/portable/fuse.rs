//! Chooses the superinstructions.

use super::bytecode::{Bytecode, Kind, SUPERINSTRUCTIONS};

const OPERATIONS: usize = Kind::SideExit as usize + 1;

/// A node of the tree of sequences. Node 0 is the root, so as a child it means none.
#[derive(Clone, Copy)]
struct Node {
    children: [u8; OPERATIONS],
    kind: Option<Kind>,
}

static TREE: [Node; 256] = {
    let mut tree = [Node { children: [0; OPERATIONS], kind: None }; 256];
    let (mut rest, mut last) = (SUPERINSTRUCTIONS, 0);
    while let &[(kind, mut parts), ref others @ ..] = rest {
        let mut at = 0;
        while let &[part, ref later @ ..] = parts {
            if tree[at].children[part as usize] == 0 {
                last += 1;
                tree[at].children[part as usize] = last;
            }
            (at, parts) = (tree[at].children[part as usize] as usize, later);
        }
        (tree[at].kind, rest) = (Some(kind), others);
    }
    tree
};

/// Gives each operation the longest superinstruction that starts with it. A sequence follows a jump, and otherwise runs
/// straight on.
pub(super) fn fuse(code: &mut [Bytecode]) {
    for start in 0..code.len() {
        let (mut at, mut node) = (start, &TREE[0]);
        while let Some(&Bytecode { kind, to, .. }) = code.get(at)
            && let child @ 1.. = node.children[kind.first() as usize]
        {
            node = &TREE[usize::from(child)];
            code[start].kind = node.kind.unwrap_or(code[start].kind);
            let distance =
                if kind.first() == Kind::Jump { to as i32 as isize / size_of::<Bytecode>() as isize } else { 1 };
            at = at.wrapping_add_signed(distance);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Kind::*;
    use super::*;

    fn fused(code: &[(Kind, i32)]) -> Vec<Kind> {
        let bytecode = |&(kind, distance): &(Kind, i32)| Bytecode {
            kind,
            small: 0,
            a: 0,
            b: 0,
            c: 0,
            to: (distance * size_of::<Bytecode>() as i32) as u32,
        };
        let mut code: Vec<_> = code.iter().map(bytecode).collect();
        fuse(&mut code);
        code.iter().map(|bytecode| bytecode.kind).collect()
    }

    #[test]
    fn each_superinstruction_is_chosen_for_its_own_sequence() {
        for &(kind, parts) in SUPERINSTRUCTIONS {
            let code: Vec<_> = parts.iter().chain([&SideExit]).map(|&part| (part, 1)).collect();
            assert_eq!(fused(&code)[0], kind);
        }
    }

    /// The loop's safety rests on this: it takes the next part's fields from wherever the last part left off.
    #[test]
    fn only_a_last_part_leaves_the_routine_or_has_arguments() {
        for &(kind, parts) in SUPERINSTRUCTIONS {
            assert!(parts[..parts.len() - 1].iter().all(|&part| (part as u8) < Call as u8), "{kind:?}");
        }
    }

    #[test]
    fn a_sequence_follows_a_jump() {
        assert_eq!(fused(&[(Jump, 2), (SideExit, 0), (Return, 0)])[0], JumpReturn);
        assert_eq!(fused(&[(Jump, 2), (Return, 0), (SideExit, 0)])[0], Jump);
    }
}
