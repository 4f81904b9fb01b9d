//! Records the commit and the compiler for result files, and where the libraries are.

use std::path::{Path, PathBuf};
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

/// The folders of the HDF5 and MPI that the program is linked to. Modules need not put them in
/// `LD_LIBRARY_PATH`, and Spack's do not.
fn library_folders() -> Vec<PathBuf> {
    let variable = |name: &str| {
        println!("cargo::rerun-if-env-changed={name}");
        std::env::var(name).ok()
    };
    let hdf5 = match variable("HDF5_DIR") {
        Some(root) => format!("-L{root}/lib\n-L{root}/lib64"),
        None => {
            output("pkg-config", &["--libs-only-L", "hdf5"]).unwrap_or_default().replace(' ', "\n")
        }
    };
    let wrapper = variable("MPICC").unwrap_or("mpicc".into());
    let mpi = output(&wrapper, &["-show"]).unwrap_or_default();
    let is_system = |folder: &Path| {
        ["/usr/lib", "/usr/lib64", "/lib", "/lib64"]
            .iter()
            .any(|system| folder == Path::new(system))
    };
    let folders =
        hdf5.lines().chain(mpi.split_whitespace()).filter_map(|flag| flag.strip_prefix("-L"));
    folders.map(PathBuf::from).filter(|folder| folder.is_dir() && !is_system(folder)).collect()
}

fn main() {
    if std::env::var_os("DEP_HDF5_INCLUDE").is_some() {
        for folder in library_folders() {
            println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
        }
    }
    println!("cargo::rerun-if-changed=src");
    let commit = packaged_commit().or_else(checkout_commit);
    let compiler = std::env::var("RUSTC").ok().and_then(|rustc| output(&rustc, &["--version"]));
    println!("cargo::rustc-env=FSLM_COMMIT={}", commit.as_deref().unwrap_or("unknown"));
    println!("cargo::rustc-env=FSLM_COMPILER={}", compiler.as_deref().unwrap_or("unknown"));
}
