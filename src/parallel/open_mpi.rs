//! Settings without which Open MPI loses data, crashes or hangs. Other libraries ignore them.

use std::path::{Path, PathBuf};

use crate::hdf5_io::ffi::set_environment;

/// Open MPI rewrites the gaps between a rank's pieces without a lock, which undoes what another rank
/// has written there meanwhile. Versions 4.1.7 and 5.0.6 mend that for `ufs`, but not for Lustre.
const SIEVING: &str = "fbtl_posix_write_datasieving";

/// The frameworks that choose how messages travel, each with what one node needs of it.
const TRANSPORT: [(&str, &[&str]); 3] =
    [("pml", &["ob1"]), ("btl", &["self", "vader", "sm"]), ("mtl", &[])];

/// Sets what the user has not. Call it before any thread starts.
pub fn set_defaults(is_launched: bool) {
    // These hold whatever the site's file says.
    let mut defaults = vec![
        (SIEVING, "0"),
        // HDF5 has no use for a shared file pointer. `sm` takes a semaphore that a killed job leaves
        // taken, `lockedfile` overruns a buffer on a long path, and `individual` makes two files for
        // each rank. One component must remain, but with this priority it is never chosen.
        ("sharedfp", "^sm,lockedfile"),
        ("sharedfp_individual_priority", "-1"),
    ];
    let ranks = |name: &str| std::env::var(format!("OMPI_COMM_WORLD_{name}")).ok();
    let is_on_one_node = ranks("SIZE").is_some_and(|all| Some(all) == ranks("LOCAL_SIZE"));
    // Alone, Open MPI need not look for ssh. On one node it need not look for a network either, which
    // takes most of its start.
    if !is_launched {
        defaults.push(("ess_singleton_isolated", "1"));
    }
    // On one or two ranks it would write each run at once, for which Linux has to find huge pages.
    if is_on_one_node || !is_launched {
        defaults.push(("io_ompio_cycle_buffer_size", "1048576"));
    }
    if (is_on_one_node || !is_launched) && !has_chosen_transport() {
        let btl = if is_launched { "^tcp,openib,ofi,uct,usnic" } else { "self" };
        defaults.extend([("pml", "ob1"), ("btl", btl)]);
    }
    for (name, value) in defaults {
        if chosen(name).is_none() {
            set_environment(&format!("OMPI_MCA_{name}"), value);
        }
    }
}

/// A site that only rules out some networks has not chosen one.
fn has_chosen_transport() -> bool {
    let variable = |name: &str| std::env::var_os(name).map(PathBuf::from);
    let folder = variable("OPAL_SYSCONFDIR")
        .or_else(|| Some(variable("OPAL_PREFIX")?.join("etc")))
        .unwrap_or(env!("FSLM_OPEN_MPI_SETTINGS").into());
    TRANSPORT.iter().any(|(name, needed)| {
        let of_site = in_file(&folder.join("openmpi-mca-params.conf"), name);
        let leaves_ours = |choice: &String| {
            let ruled_out = choice.strip_prefix('^');
            ruled_out.is_some_and(|list| !list.split(',').any(|one| needed.contains(&one)))
        };
        chosen(name).is_some() || !of_site.iter().all(leaves_ours)
    })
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
    variable(name).or_else(|| named.chain(own).find_map(|path| in_file(&path, name)))
}

fn in_file(path: &Path, name: &str) -> Option<String> {
    let in_line = |line: &str| {
        let words: Vec<&str> = line
            .split('#')
            .next()?
            .split([' ', '\t', '='])
            .filter(|word| !word.is_empty())
            .collect();
        words.windows(2).find(|pair| pair[0] == name).map(|pair| pair[1].to_string())
    };
    std::fs::read_to_string(path).ok()?.lines().rev().find_map(in_line)
}
