// The network's three kinds of layer and their gradients, for `layers.py`. PyTorch's own are
// slow on rows this narrow.
//
// Values are bfloat16, in rows that are padded to whole blocks of 32 channels. A block is read as
// sixteen pairs, so its even and odd channels come apart without a shuffle. Sums are in float.

#include <stdint.h>
#include <string.h>
#ifdef __AVX512BF16__
#include <immintrin.h>
#endif

enum { LANES = 16, BLOCK = 2 * LANES, MOST_CHANNELS = 128, MOST_BLOCKS = MOST_CHANNELS / BLOCK, TAPS = 5 };
// This many rows' sums stay in registers, and this many rows in the first cache.
enum { REGISTER_ROWS = 8, CACHE_ROWS = 64 };

typedef float Floats __attribute__((vector_size(4 * LANES), aligned(4)));
typedef uint32_t Pairs __attribute__((vector_size(4 * LANES), aligned(4)));
typedef uint16_t Halves __attribute__((vector_size(2 * LANES), aligned(2)));
typedef int8_t Bytes __attribute__((vector_size(LANES), aligned(1)));
typedef int32_t Integers __attribute__((vector_size(4 * LANES)));

static const uint32_t HIGH = 0xffff0000, ROUNDER = 0x8000;

static long blocks_of(long channels) { return (channels + BLOCK - 1) / BLOCK; }
static long at_most(long value, long limit) { return value < limit ? value : limit; }
static Floats evens(Pairs pairs) { return (Floats)(pairs << 16); }
static Floats odds(Pairs pairs) { return (Floats)(pairs & HIGH); }
static Pairs paired(Floats even, Floats odd) { return ((Pairs)even + ROUNDER) >> 16 | (((Pairs)odd + ROUNDER) & HIGH); }
static Floats widened(Halves halves) { return (Floats)(__builtin_convertvector(halves, Pairs) << 16); }
static Halves narrowed(Floats values) { return __builtin_convertvector(((Pairs)values + ROUNDER) >> 16, Halves); }
static Floats where_positive(Floats values, Floats signs) { return (Floats)((Integers)values & (signs > 0)); }

// Adds the products of both halves of each pair.
static Floats dot(Floats sum, uint32_t pair, Pairs others) {
    Pairs pairs = (Pairs){0} + pair;
#ifdef __AVX512BF16__
    return (Floats)_mm512_dpbf16_ps((__m512)sum, (__m512bh)pairs, (__m512bh)others);
#else
    return sum + evens(pairs) * evens(others) + odds(pairs) * odds(others);
#endif
}

// Every other channel from `first` on, or zeros past `channels`.
static Floats alternate(const float *values, long stride, long first, long channels) {
    Floats lanes = {0};
    for (long lane = 0; lane < LANES && first + 2 * lane < channels; lane++)
        lanes[lane] = values[(first + 2 * lane) * stride];
    return lanes;
}

static Floats sigmoid(Floats logits) {
    // exp(-x) as (1 - x / 1024 + ...) to the power of 1024, which overflows harmlessly.
    Floats small = logits * (-1.0f / 1024), power = 1 + small * (1 + 0.5f * small);
    for (int squaring = 0; squaring < 10; squaring++) power *= power;
    return 1 / (1 + power);
}

void widen(long rows, long channels, const Bytes *bytes, Halves *values, float scale) {
    long used = channels / LANES, padded = 2 * blocks_of(channels);
    for (long row = 0; row < rows; row++)
        for (long part = 0; part < padded; part++) {
            Integers whole = part < used ? __builtin_convertvector(bytes[row * used + part], Integers) : (Integers){0};
            values[row * padded + part] = narrowed(__builtin_convertvector(whole, Floats) * scale);
        }
}

// outputs = inputs · weights + bias + added, where each row of `added` serves `repeats` rows.
void dense(long rows, long ins, long outs, const uint32_t *inputs, const float *weights, long in_stride, long out_stride,
           const float *bias, const Pairs *added, long repeats, long rectifies, Pairs *outputs) {
    long row_pairs = blocks_of(ins) * LANES, blocks = blocks_of(outs);
    Pairs packed[MOST_BLOCKS][MOST_CHANNELS / 2][2];
    Floats starts[MOST_BLOCKS][2] = {0};
    for (long block = 0; block < blocks; block++)
        for (long half = 0; half < 2; half++) {
            long first = block * BLOCK + half;
            if (bias) starts[block][half] = alternate(bias, 1, first, outs);
            for (long in = 0; in < ins; in += 2)
                packed[block][in / 2][half] = paired(alternate(weights + in * in_stride, out_stride, first, outs),
                                                     alternate(weights + (in + 1) * in_stride, out_stride, first, outs));
        }
    for (long first = 0; first < rows; first += REGISTER_ROWS)
        for (long block = 0; block < blocks; block++) {
            Floats sums[REGISTER_ROWS][2];
            long row_of[REGISTER_ROWS];
#pragma GCC unroll 8
            for (long index = 0; index < REGISTER_ROWS; index++) {
                // The last row is simply worked out again.
                long row = row_of[index] = at_most(first + index, rows - 1);
                __builtin_prefetch(inputs + (row + CACHE_ROWS / 2) * row_pairs);
                __builtin_prefetch(inputs + (row + CACHE_ROWS / 2 + 1) * row_pairs - LANES);
                __builtin_prefetch(outputs + (row + CACHE_ROWS / 2) * blocks + block, 1);
                Pairs extra = added ? added[(repeats == 1 ? row : (uint32_t)row / (uint32_t)repeats) * blocks + block] : (Pairs){0};
                sums[index][0] = starts[block][0] + evens(extra);
                sums[index][1] = starts[block][1] + odds(extra);
            }
            for (long pair = 0; pair < ins / 2; pair++)
#pragma GCC unroll 8
                for (long index = 0; index < REGISTER_ROWS; index++) {
                    uint32_t input = inputs[row_of[index] * row_pairs + pair];
                    sums[index][0] = dot(sums[index][0], input, packed[block][pair][0]);
                    sums[index][1] = dot(sums[index][1], input, packed[block][pair][1]);
                }
#pragma GCC unroll 8
            for (long index = 0; index < REGISTER_ROWS; index++) {
                Floats even = sums[index][0], odd = sums[index][1];
                outputs[row_of[index] * blocks + block] =
                    rectifies ? paired(where_positive(even, even), where_positive(odd, odd)) : paired(even, odd);
            }
        }
}

// Pairs each channel of a row with the same channel of the next: the even ones, then the odd ones.
static void pair_rows(long rows, long blocks, const Pairs *values, Pairs pairs[][MOST_BLOCKS][2]) {
    for (long row = 0; row < rows; row += 2)
        for (long block = 0; block < blocks; block++) {
            Pairs own = values[row * blocks + block], next = row + 1 < rows ? values[(row + 1) * blocks + block] : (Pairs){0};
            pairs[row / 2][block][0] = (own & ~HIGH) | next << 16;
            pairs[row / 2][block][1] = own >> 16 | (next & HIGH);
        }
}

// Writes the slopes of the weights, with those of the bias as one more input. If `outputs` are
// given they were rectified, and `sum_slopes` gets the slopes from before that.
void dense_slopes(long rows, long ins, long outs, const Pairs *inputs, const Pairs *outputs, const Pairs *slopes,
                  Pairs *sum_slopes, float *weight_slopes) {
    const uint32_t ones = 0x3f803f80;
    long in_blocks = blocks_of(ins), blocks = blocks_of(outs);
    Floats totals[MOST_CHANNELS + 1][MOST_BLOCKS][2];
    Pairs left[CACHE_ROWS / 2][MOST_BLOCKS][2], right[CACHE_ROWS / 2][MOST_BLOCKS][2];
    memset(totals, 0, (ins + 1) * sizeof totals[0]);
    for (long first = 0; first < rows; first += CACHE_ROWS) {
        long count = at_most(CACHE_ROWS, rows - first), pairs = (count + 1) / 2, fetched = 0;
        for (long index = first * blocks; outputs && index < (first + count) * blocks; index++)
            sum_slopes[index] = slopes[index] & (Pairs)((~HIGH & (evens(outputs[index]) > 0)) | (HIGH & (odds(outputs[index]) > 0)));
        pair_rows(count, in_blocks, inputs + first * in_blocks, left);
        pair_rows(count, blocks, (outputs ? sum_slopes : slopes) + first * blocks, right);
        for (long block = 0; block < blocks; block++) {
            for (long pair = 0; pair < pairs; pair++)
                for (long half = 0; half < 2; half++)
                    totals[ins][block][half] = dot(totals[ins][block][half], ones, right[pair][block][half]);
            for (long in = 0; in < ins; in += REGISTER_ROWS) {
                Floats sums[REGISTER_ROWS][2] = {0};
                for (long pair = 0; pair < pairs; pair++, fetched++) {
                    // Memory is slower than the sums, so the next rows are fetched meanwhile.
                    long ahead = first + CACHE_ROWS, in_line = at_most(fetched, CACHE_ROWS * in_blocks), line = at_most(fetched, CACHE_ROWS * blocks);
                    __builtin_prefetch(inputs + ahead * in_blocks + in_line);
                    __builtin_prefetch(slopes + ahead * blocks + line);
                    __builtin_prefetch((outputs ? outputs : slopes) + ahead * blocks + line);
                    __builtin_prefetch(sum_slopes + ahead * blocks + line, 1);
                    const uint32_t *channels = (const uint32_t *)left[pair][in / BLOCK] + in % BLOCK / 2;
#pragma GCC unroll 8
                    for (long index = 0; index < REGISTER_ROWS; index++) {
                        uint32_t input = channels[index % 2 * LANES + index / 2];
                        sums[index][0] = dot(sums[index][0], input, right[pair][block][0]);
                        sums[index][1] = dot(sums[index][1], input, right[pair][block][1]);
                    }
                }
#pragma GCC unroll 8
                for (long index = 0; index < REGISTER_ROWS; index++) {
                    totals[in + index][block][0] += sums[index][0];
                    totals[in + index][block][1] += sums[index][1];
                }
            }
        }
    }
    for (long out = 0; out < outs; out++)
        for (long in = 0; in <= ins; in++) weight_slopes[out * (ins + 1) + in] = totals[in][out / BLOCK][out % 2][out % BLOCK / 2];
}

static long in_ring(long place, long places) { return place < 0 ? place + places : place >= places ? place - places : place; }

// Filters each channel across the places of each frame, which form a ring.
void filter(long frames, long places, long channels, const Pairs *inputs, const float *taps, Pairs *outputs) {
    long blocks = blocks_of(channels);
    for (long block = 0; block < blocks; block++) {
        Floats weights[TAPS][2];
        for (long tap = 0; tap < TAPS; tap++)
            for (long half = 0; half < 2; half++) weights[tap][half] = alternate(taps + tap * channels, 1, block * BLOCK + half, channels);
        for (long first = 0; first < frames * places; first += places)
            for (long place = 0; place < places; place++) {
                Floats even = {0}, odd = {0};
                for (long tap = 0; tap < TAPS; tap++) {
                    Pairs input = inputs[(first + in_ring(place + tap - TAPS / 2, places)) * blocks + block];
                    even += weights[tap][0] * evens(input);
                    odd += weights[tap][1] * odds(input);
                }
                outputs[(first + place) * blocks + block] = paired(even, odd);
            }
    }
}

void filter_slopes(long frames, long places, long channels, const Pairs *inputs, const Pairs *slopes, float *tap_slopes) {
    long blocks = blocks_of(channels);
    for (long block = 0; block < blocks; block++) {
        Floats sums[TAPS][2] = {0};
        for (long first = 0; first < frames * places; first += places)
            for (long place = 0; place < places; place++) {
                Pairs slope = slopes[(first + place) * blocks + block];
                for (long tap = 0; tap < TAPS; tap++) {
                    Pairs input = inputs[(first + in_ring(place + tap - TAPS / 2, places)) * blocks + block];
                    sums[tap][0] += evens(slope) * evens(input);
                    sums[tap][1] += odds(slope) * odds(input);
                }
            }
        for (long tap = 0; tap < TAPS; tap++)
            for (long channel = 0; channel < BLOCK; channel++)
                tap_slopes[tap * channels + block * BLOCK + channel] = sums[tap][channel % 2][channel / 2];
    }
}

// A row of `inputs` holds the gates' logits, then what they let in. `states` starts as zeros.
void recur(long frames, long places, long channels, const Halves *inputs, Floats *states, Halves *outputs) {
    long used = channels / LANES, padded = 2 * blocks_of(channels);
    for (long frame = 0; frame < frames; frame++)
        for (long place = 0; place < places; place++) {
            long row = frame * places + place;
            for (long part = 0; part < used; part++) {
                const Halves *input = inputs + 2 * row * used + part;
                Floats *state = states + place * used + part;
                *state += sigmoid(widened(input[0])) * (widened(input[used]) - *state);
                outputs[row * padded + part] = narrowed(*state);
            }
            if (used < padded) outputs[row * padded + used] = (Halves){0};
        }
}

// `carried` starts as zeros.
void recur_slopes(long frames, long places, long channels, const Halves *inputs, const Halves *outputs, const Halves *slopes,
                  Floats *carried, Halves *input_slopes) {
    long used = channels / LANES, padded = 2 * blocks_of(channels);
    for (long frame = frames - 1; frame >= 0; frame--)
        for (long place = 0; place < places; place++)
            for (long part = 0; part < used; part++) {
                long row = frame * places + place, input = 2 * row * used + part;
                Floats gate = sigmoid(widened(inputs[input])), *later = carried + place * used + part;
                Floats before = frame ? widened(outputs[(row - places) * padded + part]) : (Floats){0};
                Floats slope = widened(slopes[row * padded + part]) + *later;
                *later = slope * (1 - gate);
                input_slopes[input] = narrowed(*later * gate * (widened(inputs[input + used]) - before));
                input_slopes[input + used] = narrowed(slope * gate);
            }
}
