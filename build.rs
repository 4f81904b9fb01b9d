//! Records the commit and the compiler for result files, and where the libraries are.

use std::process::Command;

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_string())
}

/// `cargo package` records the commit in the archive.
fn packaged_commit() -> Option<String> {
    let info = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    Some(info.split_once("\"sha1\"")?.1.split('"').nth(1)?.to_string())
}

fn checkout_commit() -> Option<String> {
    std::fs::exists(".git").ok().filter(|exists| *exists)?;
    for name in ["HEAD", "logs/HEAD"] {
        let path = output("git", &["rev-parse", "--git-path", name])?;
        if std::fs::exists(&path).unwrap_or(false) {
            println!("cargo::rerun-if-changed={path}");
        }
    }
    let changes =
        output("git", &["status", "--porcelain", "--", "src", "Cargo.toml", "Cargo.lock"])?;
    Some(output("git", &["rev-parse", "HEAD"])? + if changes.is_empty() { "" } else { "-modified" })
}

/// Records the folders of the HDF5 and MPI that the program is linked to. Modules need not put them
/// in `LD_LIBRARY_PATH`, and Spack's do not.
#[cfg(feature = "program")]
fn record_libraries() {
    use std::path::{Path, PathBuf};

    for name in ["HDF5_DIR", "MPI_PKG_CONFIG", "CRAY_MPICH_DIR", "MPICC"] {
        println!("cargo::rerun-if-env-changed={name}");
    }
    let mut folders: Vec<PathBuf> = match std::env::var_os("HDF5_DIR") {
        Some(root) => ["lib", "lib64"].map(|name| Path::new(&root).join(name)).into(),
        None => {
            let flags = output("pkg-config", &["--libs-only-L", "hdf5"]).unwrap_or_default();
            flags.split(' ').filter_map(|flag| Some(flag.strip_prefix("-L")?.into())).collect()
        }
    };
    folders.extend(build_probe_mpi::probe().map_or(vec![], |mpi| mpi.lib_paths));
    let system = ["/usr/lib", "/usr/lib64", "/lib", "/lib64"].map(PathBuf::from);
    for folder in folders.iter().filter(|folder| folder.is_dir() && !system.contains(folder)) {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }

    // A test runs this script for other libraries.
    let script = std::env::current_exe().unwrap_or_default();
    println!("cargo::rustc-env=FSLM_BUILD_SCRIPT={}", script.display());

    // Open MPI's own tool lies beside its compiler wrapper, and knows where the site's settings are.
    let tool = Path::new(&std::env::var("MPICC").unwrap_or_default()).with_file_name("ompi_info");
    let answer = output(&tool.to_string_lossy(), &["--path", "sysconfdir", "--parsable"]);
    let folder = answer.as_deref().and_then(|answer| answer.strip_prefix("path:sysconfdir:"));
    println!("cargo::rustc-env=FSLM_OPEN_MPI_SETTINGS={}", folder.unwrap_or("/etc/openmpi"));
}

fn main() {
    #[cfg(feature = "program")]
    record_libraries();
    println!("cargo::rerun-if-changed=src");
    let commit = packaged_commit().or_else(checkout_commit);
    let compiler = std::env::var("RUSTC").ok().and_then(|rustc| output(&rustc, &["--version"]));
    println!("cargo::rustc-env=FSLM_COMMIT={}", commit.as_deref().unwrap_or("unknown"));
    println!("cargo::rustc-env=FSLM_COMPILER={}", compiler.as_deref().unwrap_or("unknown"));
}
