//! Settings without which Open MPI loses data, crashes or hangs. Other libraries ignore them.

use std::path::PathBuf;

use crate::store::ffi::set_environment;

/// Open MPI rewrites the gaps between a rank's pieces without a lock, which undoes what another rank
/// has written there meanwhile. Versions 4.1.7 and 5.0.6 mend that for `ufs`, but not for Lustre.
const SIEVING: &str = "fbtl_posix_write_datasieving";

/// Sets what the user has not, whatever the site's file says. Call it before any thread starts.
pub fn set_defaults(is_launched: bool) {
    let always = [
        (SIEVING, "0"),
        // `sm` takes a semaphore named after the file, which a killed job leaves taken, and
        // `lockedfile` overruns a buffer on a long path. HDF5 has no use for either.
        ("sharedfp", "^sm,lockedfile"),
    ];
    // Alone, Open MPI need not look for ssh. On one node it need not look for a network either, which
    // takes most of its start.
    let alone = [("ess_singleton_isolated", "1"), ("pml", "ob1"), ("btl", "self")];
    let one_node = [("pml", "ob1"), ("btl", "^tcp,openib,ofi,uct,usnic")];
    let ranks = |name: &str| std::env::var(format!("OMPI_COMM_WORLD_{name}")).ok();
    let is_on_one_node = ranks("SIZE").is_some_and(|all| Some(all) == ranks("LOCAL_SIZE"));
    for (name, value) in alone.into_iter().filter(|_| !is_launched) {
        if std::env::var_os(format!("OMPI_MCA_{name}")).is_none() {
            set_environment(&format!("OMPI_MCA_{name}"), value);
        }
    }
    for (name, value) in always.into_iter().chain(one_node.into_iter().filter(|_| is_on_one_node)) {
        if chosen(name).is_none() {
            set_environment(&format!("OMPI_MCA_{name}"), value);
        }
    }
}

/// A warning, if the user has chosen what can lose data.
pub fn warning() -> Option<String> {
    chosen(SIEVING)
        .filter(|value| {
            !["0", "false", "no", "f", "disabled"].contains(&value.to_lowercase().as_str())
        })
        .map(|value| {
            format!("{SIEVING} is set to {value}, with which Open MPI can lose writes; unset it")
        })
}

/// A parameter's value in the environment, where `mpirun --mca` puts it too, or in the user's files.
fn chosen(name: &str) -> Option<String> {
    let variable = |name: &str| std::env::var(format!("OMPI_MCA_{name}")).ok();
    let lists =
        ["mca_base_envar_file_prefix", "mca_base_param_file_prefix", "mca_base_param_files"]
            .map(variable);
    let named = lists.iter().flatten().flat_map(|list| list.split([',', ':'])).map(PathBuf::from);
    let own = std::env::home_dir().map(|home| home.join(".openmpi/mca-params.conf"));
    let in_line = |line: &str| {
        let words: Vec<&str> = line
            .split('#')
            .next()?
            .split([' ', '\t', '='])
            .filter(|word| !word.is_empty())
            .collect();
        words.windows(2).find(|pair| pair[0] == name).map(|pair| pair[1].to_string())
    };
    let in_file =
        |path: PathBuf| std::fs::read_to_string(path).ok()?.lines().rev().find_map(in_line);
    variable(name).or_else(|| named.chain(own).find_map(in_file))
}
