//! The kernel for x86-64 processors with AVX2.

use std::{arch::x86_64::*, mem::MaybeUninit};

use bytemuck::cast;

use super::{BLOCK, CHARACTERS, Joining, Kernel};

/// The bytes of a cache line, which is two vectors and has a bit each in a mask.
pub(super) const LINE: usize = BLOCK;
/// As signed bytes, all that continue a character are at most this.
pub(super) const LAST_CONTINUATION: i8 = 0xBF_u8 as i8;
/// So many bytes of text, each with a separator, fit one shuffle.
const QUAD: usize = 4;

/// For each width of separator, and each [`QUAD`] bits of `kept` below as many of `parted`: the shuffle
/// that writes them from those bytes followed by the separator, and how much it writes.
static SHUFFLES: [([[u8; 16]; 256], [u8; 256]); QUAD] = {
    let (mut shuffles, mut entry) = ([([[0; 16]; 256], [0; 256]); QUAD], 0);
    while entry < QUAD * 256 {
        let (width, bits) = (entry / 256, entry % 256);
        let (mut lane, mut written) = (0, 0);
        while lane < 16 {
            let (byte, place) = (lane / QUAD, lane % QUAD);
            let (bit, source) = if place == 0 { (byte, byte) } else { (QUAD + byte, QUAD + place - 1) };
            if place <= width && bits >> bit & 1 == 1 {
                (shuffles[width].0[bits][written], written) = (source as u8, written + 1);
            }
            lane += 1;
        }
        (shuffles[width].1[bits], entry) = (written as u8, entry + 1);
    }
    shuffles
};

/// A bit for each byte of a line of text.
pub(super) struct JoinedLine {
    /// It is written.
    pub(super) kept: u64,
    /// A separator follows it.
    pub(super) parted: u64,
    /// It starts white space inside a token.
    pub(super) spaces: u64,
}

/// The first `N` of `values`, with zeros after their end.
#[inline(always)]
fn padded<T: Copy + Default, const N: usize>(values: &[T]) -> [T; N] {
    #[cold]
    fn filled<T: Copy + Default, const N: usize>(values: &[T]) -> [T; N] {
        std::array::from_fn(|at| values.get(at).copied().unwrap_or_default())
    }
    let spare;
    // A choice of address keeps the usual case out of memory.
    *match values.first_chunk() {
        Some(whole) => whole,
        None => {
            spare = filled(values);
            &spare
        }
    }
}

/// Proof that the processor has AVX2, BMI1, BMI2, LZCNT and POPCNT: only `detect` makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Avx2> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Avx2(()))
    }

    #[inline(always)]
    pub(crate) fn run<R>(self, work: impl FnOnce(Avx2) -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<R>(kernel: Avx2, work: impl FnOnce(Avx2) -> R) -> R {
            work(kernel)
        }
        // SAFETY: `self` proves that the processor has these features.
        unsafe { enabled(self, work) }
    }

    /// The lowest `count` bits, or all.
    #[inline(always)]
    pub(super) fn lowest(self, count: usize) -> u64 {
        // SAFETY: `self` proves BMI2; no memory is touched.
        unsafe { _bzhi_u64(u64::MAX, count.min(LINE) as u32) }
    }

    /// Deals the low bits of `bits` out to the set bits of `places`.
    #[inline(always)]
    pub(super) fn deposit(self, bits: u64, places: u64) -> u64 {
        // SAFETY: `self` proves BMI2; no memory is touched.
        unsafe { _pdep_u64(bits, places) }
    }

    /// The top bit of each byte.
    #[inline(always)]
    fn signs(self, low: __m256i, high: __m256i) -> u64 {
        // SAFETY: `self` proves AVX2; no memory is touched.
        cast(unsafe { [_mm256_movemask_epi8(low), _mm256_movemask_epi8(high)] })
    }

    /// A bit for each byte of `line` that is above `limit`, both taken as signed.
    #[inline(always)]
    fn above(self, line: [u8; LINE], limit: i8) -> u64 {
        let ([low, high], limits): ([__m256i; 2], __m256i) = (cast(line), cast([limit; LINE / 2]));
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe { self.signs(_mm256_cmpgt_epi8(low, limits), _mm256_cmpgt_epi8(high, limits)) }
    }

    /// A bit for each of the first 64 `codes` that is 0 or missing.
    #[inline(always)]
    fn zeros(self, codes: &[u16]) -> u64 {
        const IN_ORDER: i32 = 0b11_01_10_00;
        let ([a, b, c, d], zero): ([__m256i; 4], _) = (cast(padded::<_, LINE>(codes)), self.zero());
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe {
            // Signed saturation keeps every code but 0 from becoming 0.
            let low = _mm256_permute4x64_epi64::<IN_ORDER>(_mm256_packs_epi16(a, b));
            let high = _mm256_permute4x64_epi64::<IN_ORDER>(_mm256_packs_epi16(c, d));
            self.signs(_mm256_cmpeq_epi8(low, zero), _mm256_cmpeq_epi8(high, zero))
        }
    }

    /// What `table` has for each ASCII byte.
    #[inline(always)]
    fn look_up(self, table: &[u8; 128], mut bytes: __m256i) -> __m256i {
        let (mut found, mut previous) = (self.zero(), self.zero());
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe {
            // A shuffle gives 0 for a negative index, so a byte takes part up to its own row, and the rest cancels.
            for row in cast::<_, [__m128i; 8]>(*table) {
                let row = _mm256_broadcastsi128_si256(row);
                found = _mm256_xor_si256(found, _mm256_shuffle_epi8(_mm256_xor_si256(row, previous), bytes));
                (previous, bytes) = (row, _mm256_sub_epi8(bytes, _mm256_set1_epi8(16)));
            }
        }
        found
    }

    /// Moves `joining` past the whole characters of its next line. `starts` has a bit for each byte that starts a
    /// character, as those after the end do; `is_cut` and `is_space` have one for each character.
    #[inline(always)]
    pub(super) fn take_line(
        self,
        joining: &mut Joining,
        starts: u64,
        is_cut: u64,
        is_space: u64,
    ) -> JoinedLine {
        let length = ((starts | 1).ilog2() as usize).max(1).min(joining.length);
        let inside = self.lowest(length);
        let (firsts, lasts) = (starts & inside, starts >> 1 & inside);
        let (dropped, characters) = (is_cut & is_space, firsts.count_ones() as usize);
        (joining.cuts, joining.codes) = (&joining.cuts[characters..], &joining.codes[characters..]);
        (joining.text, joining.length) = (&joining.text[length..], joining.length - length);
        JoinedLine {
            kept: inside & !((self.deposit(dropped, lasts) << 1) - self.deposit(dropped, firsts)),
            parted: self.deposit(is_cut & !is_space, lasts),
            spaces: self.deposit(is_space & !is_cut, firsts),
        }
    }
}

impl Kernel for Avx2 {
    type Lanes = __m128i;
    type Sum = __m256i;

    #[inline(always)]
    fn widen(self, values: &[i8; 8]) -> __m128i {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe { _mm_cvtepi8_epi16(_mm_cvtsi64_si128(cast(*values))) }
    }

    #[inline(always)]
    fn load(self, values: &[i16; 8]) -> __m128i {
        cast(*values)
    }

    #[inline(always)]
    fn store(self, lanes: __m128i) -> [i16; 8] {
        cast(lanes)
    }

    #[inline(always)]
    fn add(self, left: __m128i, right: __m128i) -> __m128i {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe { _mm_add_epi16(left, right) }
    }

    #[inline(always)]
    fn accumulate(self, sum: __m128i, more: __m128i) -> __m128i {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe { _mm_adds_epi16(sum, more) }
    }

    #[inline(always)]
    fn pop_pair(self, lanes: &mut __m128i) -> [i16; 2] {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe { cast(_mm_cvtsi128_si32(std::mem::replace(lanes, _mm_bsrli_si128::<4>(*lanes)))) }
    }

    #[inline(always)]
    fn zero(self) -> __m256i {
        cast([0; 8])
    }

    #[inline(always)]
    fn add_matches(self, sum: __m256i, entries: &[u32; 8], key: u32) -> __m256i {
        let entries: __m256i = cast(*entries);
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe {
            let wanted = _mm256_set1_epi32(key as i32);
            let matches = _mm256_cmpeq_epi32(_mm256_slli_epi32::<8>(entries), wanted);
            _mm256_add_epi32(sum, _mm256_and_si256(matches, _mm256_srai_epi32::<24>(entries)))
        }
    }

    #[inline(always)]
    fn total(self, sum: __m256i) -> i32 {
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe {
            let four = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256::<1>(sum));
            let two = _mm_add_epi32(four, _mm_bsrli_si128::<8>(four));
            _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_bsrli_si128::<4>(two)))
        }
    }

    #[inline(always)]
    fn bits(self, flags: &[u8]) -> u64 {
        self.above(padded(flags), 0)
    }

    #[inline(always)]
    fn equal(self, bytes: &[u8], wanted: u8) -> u64 {
        let [low, high]: [__m256i; 2] = cast(padded::<_, LINE>(bytes));
        let wanted = cast([wanted; LINE / 2]);
        // SAFETY: `self` proves AVX2; no memory is touched.
        unsafe { self.signs(_mm256_cmpeq_epi8(low, wanted), _mm256_cmpeq_epi8(high, wanted)) }
    }

    #[inline(always)]
    fn ascii(self, text: &[u8], most: usize, tables: &[[u8; 128]; 2]) -> Option<([[u8; LINE]; 2], usize)> {
        let [low, high]: [__m256i; 2] = cast(padded::<_, LINE>(text));
        let count = (self.signs(low, high).trailing_zeros() as usize).min(most);
        if count <= CHARACTERS {
            return None;
        }
        let first = [self.look_up(&tables[0], low), self.look_up(&tables[0], high)];
        Some((cast([first, [self.look_up(&tables[1], low), self.look_up(&tables[1], high)]]), count))
    }

    #[inline(always)]
    fn join(self, mut joining: Joining, out: &mut Vec<u8>) -> Option<bool> {
        const LOW_HALVES: u64 = 0x0F0F_0F0F_0F0F_0F0F;
        let width = joining.separator.len();
        let (shuffles, lengths) = SHUFFLES.get(width)?;
        let lane = |at: usize| joining.separator.get(at).copied().unwrap_or(0);
        let separator: __m128i = cast([u32::from_le_bytes([lane(0), lane(1), lane(2), 0]); QUAD]);
        // Every byte may get a separator, and the last shuffle is written whole.
        out.reserve((1 + width) * joining.length + LINE);
        let (room, mut written, mut spaces_kept) = (out.spare_capacity_mut(), 0, 0);
        while joining.length > 0 {
            let line: [u8; LINE] = padded(joining.text);
            let (is_cut, is_space) =
                (self.bits(bytemuck::cast_slice(joining.cuts)), self.zeros(joining.codes));
            let starts = self.above(line, LAST_CONTINUATION);
            let JoinedLine { kept, parted, spaces } = self.take_line(&mut joining, starts, is_cut, is_space);
            spaces_kept |= spaces;
            for (half, quads) in cast::<_, [[i32; 8]; 2]>(line).into_iter().enumerate() {
                let (kept, parted) = (kept >> (half * LINE / 2), parted >> (half * LINE / 2));
                let choices = self.deposit(kept, LOW_HALVES) | self.deposit(parted, !LOW_HALVES);
                for (quad, choice) in quads.into_iter().zip(choices.to_le_bytes()) {
                    let shuffle = cast(shuffles[usize::from(choice)]);
                    // SAFETY: `self` proves AVX2; no memory is touched.
                    let bytes: [u8; 16] =
                        cast(unsafe { _mm_shuffle_epi8(_mm_insert_epi32::<0>(separator, quad), shuffle) });
                    room[written..][..bytes.len()].copy_from_slice(&bytes.map(MaybeUninit::new));
                    written += usize::from(lengths[usize::from(choice)]);
                }
            }
        }
        // SAFETY: each write above started at the end of those before, and `written` grew by no more than it.
        unsafe { out.set_len(out.len() + written) };
        Some(spaces_kept != 0)
    }
}
