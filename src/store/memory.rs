//! Bytes that are embedded, mapped or owned, and typed tables inside them.

use std::{fs::File, io::Read, marker::PhantomData, ops::Deref, path::Path, sync::Arc};

use bytemuck::{Pod, Zeroable};

use crate::{Error, Result};

#[cfg(target_endian = "big")]
compile_error!("models and lexicons are little-endian and are used in place");

/// Gives embedded bytes the alignment of a cache line.
#[repr(C, align(64))]
pub(crate) struct Aligned<B: ?Sized>(pub(crate) B);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

enum Owner {
    Embedded(&'static [u8]),
    Mapped(memmap2::Mmap),
    Owned(Vec<CacheLine>, usize),
    Paged(memmap2::MmapMut, usize),
}

const HUGE_PAGE: usize = 2 << 20;
const WORTH_A_HUGE_PAGE: usize = HUGE_PAGE / 4 * 3;

/// Pages that go back to the system when they are dropped. Huge ones make random reads of a big table faster.
fn own_pages(length: usize) -> std::io::Result<memmap2::MmapMut> {
    let pages = memmap2::MmapMut::map_anon(if length < WORTH_A_HUGE_PAGE {
        length
    } else {
        length.next_multiple_of(HUGE_PAGE)
    })?;
    #[cfg(target_os = "linux")]
    let _ = pages.advise(memmap2::Advice::HugePage);
    Ok(pages)
}

/// Immutable bytes that start on a cache line. A clone shares them.
#[derive(Clone)]
pub(crate) struct Memory(Arc<Owner>);

impl Memory {
    pub(crate) fn embedded(bytes: &'static Aligned<[u8]>) -> Memory {
        Memory(Arc::new(Owner::Embedded(&bytes.0)))
    }

    pub(crate) fn copy_of(bytes: &[u8]) -> Memory {
        if let Some(Ok(mut pages)) = (bytes.len() >= WORTH_A_HUGE_PAGE).then(|| own_pages(bytes.len())) {
            pages[..bytes.len()].copy_from_slice(bytes);
            return Memory(Arc::new(Owner::Paged(pages, bytes.len())));
        }
        let mut lines = vec![CacheLine::zeroed(); bytes.len().div_ceil(64)];
        bytemuck::cast_slice_mut(&mut lines)[..bytes.len()].copy_from_slice(bytes);
        Memory(Arc::new(Owner::Owned(lines, bytes.len())))
    }

    /// Whether these bytes were copied to pages of their own.
    pub(crate) fn is_paged(&self) -> bool {
        matches!(*self.0, Owner::Paged(..))
    }

    /// Reads a regular file, which may then be written over.
    pub(crate) fn read(path: &Path) -> Result<Memory> {
        let read = File::open(path).and_then(|mut file| {
            let length = file.metadata()?.len() as usize;
            let mut pages = own_pages(length)?;
            file.read_exact(&mut pages[..length]).map(|()| Memory(Arc::new(Owner::Paged(pages, length))))
        });
        read.map_err(|cause| Error::io(path, cause))
    }

    /// Maps a file, so that processes share its pages. What cannot be mapped (a pipe) is read.
    pub(crate) fn map(path: &Path) -> Result<Memory> {
        let fail = |cause| Error::io(path, cause);
        let mut file = File::open(path).map_err(fail)?;
        if file.metadata().map_err(fail)?.is_file() {
            // SAFETY: the map is only read, as plain numbers, with checked indices. qieci replaces
            // its files by renaming and never writes to one in place; the manual asks the same of users.
            if let Ok(map) = unsafe { memmap2::Mmap::map(&file) } {
                return Ok(Memory(Arc::new(Owner::Mapped(map))));
            }
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(fail)?;
        Ok(Memory::copy_of(&bytes))
    }
}

impl Deref for Memory {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match &*self.0 {
            Owner::Embedded(bytes) => bytes,
            Owner::Mapped(map) => map,
            Owner::Paged(pages, len) => &pages[..*len],
            Owner::Owned(lines, len) => &bytemuck::cast_slice(lines)[..*len],
        }
    }
}

/// A slice of plain values that keeps its [`Memory`] alive.
#[derive(Clone)]
pub(crate) struct Table<T> {
    _memory: Memory,
    start: *const T,
    len: usize,
    values: PhantomData<T>,
}

// SAFETY: a table only reads immutable bytes, whose owner is Send and Sync.
unsafe impl<T: Pod> Send for Table<T> {}
// SAFETY: as above.
unsafe impl<T: Pod> Sync for Table<T> {}

impl<T: Pod> Table<T> {
    /// `None` unless `bytes` lies inside `memory`, is aligned, and holds whole values.
    pub(crate) fn new(memory: &Memory, bytes: std::ops::Range<usize>) -> Option<Table<T>> {
        let values: &[T] = bytemuck::try_cast_slice(memory.get(bytes)?).ok()?;
        Some(Table {
            _memory: memory.clone(),
            start: values.as_ptr(),
            len: values.len(),
            values: PhantomData,
        })
    }
}

impl<T: Pod> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: `new` took pointer and length from a checked slice of `_memory`, whose bytes
        // neither move nor change while it lives.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }
}

/// Asks the processor to fetch `table[index]` soon. Any index is allowed.
#[inline(always)]
pub(crate) fn prefetch<T>(table: &[T], index: usize) {
    prefetch_address(table.as_ptr().wrapping_add(index));
}

#[inline(always)]
pub(crate) fn prefetch_address<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and every x86-64 processor has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    let _ = address;
}

/// Has large blocks go back to the system as soon as they are freed.
///
/// glibc otherwise learns to keep blocks of up to 32 MiB, for each thread apart. A server that has had posts of many
/// sizes then holds a hundred megabytes that it does not use.
#[cfg(all(feature = "cli", feature = "http"))]
pub(crate) fn give_back_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        use std::ffi::c_int;
        const M_TRIM_THRESHOLD: c_int = -1;
        const M_MMAP_THRESHOLD: c_int = -3;
        const LARGE_BLOCK: c_int = 1 << 20;
        /// So much stays at the top of a heap, so that ordinary batches need no system calls.
        const KEPT_FREE: c_int = 4 << 20;
        // SAFETY: this is glibc's signature. It takes any values, and locks the allocator while it sets them.
        unsafe extern "C" {
            safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        }
        mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
        mallopt(M_TRIM_THRESHOLD, KEPT_FREE);
    }
}
