//! The `X` in a variable's ports: its name, or else an identifier made of it.

use std::collections::HashSet;

use valpd_circuits::network::{Network, VariableId};

/// Verilog tools must take 1,024 characters, but Verilator shortens far shorter names.
const MAX_LENGTH: usize = 100;

fn is_plain(name: &str) -> bool {
    let mut characters = name.chars();
    characters
        .next()
        .is_some_and(|first| first.is_ascii_alphabetic() || first == '_')
        && characters.all(|next| next.is_ascii_alphanumeric() || next == '_')
        && name.len() <= MAX_LENGTH
}

fn cleaned(name: &str) -> String {
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut label = words.collect::<Vec<_>>().join("_");
    label.truncate(MAX_LENGTH);
    label
}

/// A label for each variable, such that the `ports` of all differ from each other and from those
/// that are `taken`. Plain names choose first, and of `A` and `A_known` the shorter.
pub(super) fn labels(
    network: &Network,
    mut taken: HashSet<String>,
    ports: impl Fn(VariableId, &str) -> Vec<String>,
) -> Vec<String> {
    let mut claim = |id, label: &str| {
        let wanted = ports(id, label);
        let is_free = !label.is_empty() && wanted.iter().all(|port| !taken.contains(port));
        if is_free {
            taken.extend(wanted);
        }
        is_free
    };
    let name = |id: VariableId| network.variable(id).name.as_str();
    let mut labels = vec![String::new(); network.variables().len()];
    let mut plain: Vec<VariableId> =
        (network.user_ids().filter(|&id| is_plain(name(id)))).collect();
    plain.sort_by_key(|&id| name(id).len());
    for id in plain {
        if claim(id, name(id)) {
            name(id).clone_into(&mut labels[id.index()]);
        }
    }
    for (id, label) in network
        .user_ids()
        .zip(&mut labels)
        .filter(|entry| entry.1.is_empty())
    {
        *label = cleaned(name(id));
        while !claim(id, label) {
            let joint = if label.is_empty() { "" } else { "_" };
            *label += &format!("{joint}N{}", id.index());
        }
    }
    labels
}
