//! The one way that files reach their places: written whole in a hidden folder beside them, and
//! then moved.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

const STAGING_PREFIX: &str = ".valpd-staging-";
/// Release 1 named its staging folders like this, and six more characters.
const OLD_PREFIX: &str = ".valpd-";
const ARRIVING: &str = "new";
const LEAVING: &str = "old";

/// The staging folders in `folder`. Where no writer is at work, they are those of killed ones.
pub fn abandoned(folder: &Path) -> Vec<PathBuf> {
    let is_staging = |entry: &fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        let is_old = name
            .strip_prefix(OLD_PREFIX)
            .is_some_and(|rest| rest.len() == 6)
            && entry.path().join(ARRIVING).is_dir();
        let is_side = |side: io::Result<fs::DirEntry>| {
            side.is_ok_and(|side| side.file_name() == ARRIVING || side.file_name() == LEAVING)
        };
        (name.starts_with(STAGING_PREFIX) || is_old)
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && fs::read_dir(entry.path()).is_ok_and(|mut sides| sides.all(is_side))
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(is_staging)
        .map(|entry| entry.path())
        .collect()
}

fn create_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Where a staging folder has the files that were to arrive, and those that have left.
pub fn sides(staging: &Path) -> [PathBuf; 2] {
    [ARRIVING, LEAVING].map(|side| staging.join(side))
}

struct Move {
    from: PathBuf,
    to: PathBuf,
}

/// Does all the moves, or undoes those that it did.
fn move_all(moves: &[Move]) -> io::Result<()> {
    for (done, Move { from, to }) in moves.iter().enumerate() {
        if let Err(error) = create_parent(to).and_then(|()| fs::rename(from, to)) {
            for Move { from, to } in moves[..done].iter().rev() {
                fs::rename(to, from)?;
            }
            return Err(error);
        }
    }
    Ok(())
}

/// Files on their way into a folder. What is still here when it is dropped is deleted.
pub struct Staging {
    folder: PathBuf,
    area: TempDir,
}

impl Staging {
    /// For a folder that exists.
    ///
    /// # Errors
    /// It cannot be written.
    pub fn new(folder: &Path) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        Ok(Self {
            folder: folder.to_owned(),
            area: builder.prefix(STAGING_PREFIX).tempdir_in(folder)?,
        })
    }

    /// A new file that will have this path in the folder.
    ///
    /// # Errors
    /// It cannot be made.
    pub fn create(&self, path: impl AsRef<Path>) -> io::Result<File> {
        let path = self.area.path().join(ARRIVING).join(path);
        create_parent(&path)?;
        File::create(path)
    }

    /// Moves the `leaving` files out of the folder, and then the `arriving` ones in, each in order.
    ///
    /// # Errors
    /// A move fails. Those before it are then undone.
    pub fn exchange<P: AsRef<Path>>(&self, leaving: &[P], arriving: &[P]) -> io::Result<()> {
        let [new, old] = sides(self.area.path());
        let between = |from: &Path, to: &Path, path: &P| Move {
            from: from.join(path),
            to: to.join(path),
        };
        let departures = leaving.iter().map(|path| between(&self.folder, &old, path));
        let arrivals = arriving
            .iter()
            .map(|path| between(&new, &self.folder, path));
        move_all(&departures.chain(arrivals).collect::<Vec<_>>())
    }
}
