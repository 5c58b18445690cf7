/* The past of the delayed outputs, or taps, in a ring that reaches back by the longest delay. */

typedef struct {
    double time, values[TAPS + 1];
} Sample;

/* Samples are numbered from the start of the run, and the capacity is a power of two. OSDI gives no
 * word of an instance's end, so `samples` is never freed; each later run uses it again. */
typedef struct {
    Sample *samples;
    uint64_t capacity, oldest, end;
    uint64_t last_read[TAPS + 1];
} Past;

enum { FIRST_CAPACITY = 256 };

INLINE Sample *sample_at(const Past *past, uint64_t number) {
    return past->samples + (number & (past->capacity - 1));
}

static bool enlarge(Past *past) {
    uint64_t capacity = past->capacity ? 2 * past->capacity : FIRST_CAPACITY;
    Sample *samples = malloc(capacity * sizeof(Sample));
    if (!samples) return false;
    for (uint64_t n = past->oldest; n < past->end; n++)
        samples[n & (capacity - 1)] = *sample_at(past, n);
    free(past->samples);
    past->samples = samples;
    past->capacity = capacity;
    return true;
}

INLINE void forget(Past *past) {
    past->oldest = past->end = 0;
    memset(past->last_read, 0, sizeof past->last_read);
}

/* Add the taps' values at an accepted time. Return false if there is no memory for them. */
INLINE bool remember(Past *past, double time, const double *values) {
    /* The taps are in order of delay. Interpolation needs two samples before its time. */
    double reach = time - TAP_DELAYS[TAPS ? TAPS - 1 : 0];
    while (past->oldest + 2 < past->end && sample_at(past, past->oldest + 2)->time <= reach)
        past->oldest++;
    if (past->end - past->oldest == past->capacity && !enlarge(past)) return false;
    Sample *newest = sample_at(past, past->end++);
    newest->time = time;
    for (int tap = 0; tap < TAPS; tap++) newest->values[tap] = values[tap];
    return true;
}

/* Find four samples around a time, and their weights in a Catmull-Rom spline. Its slopes are chords,
 * so it stays bounded however uneven the steps are, which a cubic through all four does not. */
INLINE void interpolate(const Past *past, uint64_t *last_read, double time, const Sample **around,
                        double *weights) {
    uint64_t newest = past->end - 1, n = *last_read < past->oldest ? past->oldest : *last_read;
    while (n < newest && sample_at(past, n + 1)->time <= time) n++;
    while (n > past->oldest && sample_at(past, n)->time > time) n--;
    *last_read = n;
    around[0] = sample_at(past, n - (n > past->oldest));
    around[1] = sample_at(past, n);
    around[2] = sample_at(past, n + (n < newest));
    around[3] = sample_at(past, n + (n < newest) + (n + 1 < newest));
    weights[0] = weights[2] = weights[3] = 0;
    weights[1] = 1;
    if (n == newest || time <= around[1]->time) return; /* the operating point, before the run */
    double gap = around[2]->time - around[1]->time, u = (time - around[1]->time) / gap;
    double rise = u * u * (3 - 2 * u);
    double left = u * (1 - u) * (1 - u) * gap / (around[2]->time - around[0]->time);
    double right = u * u * (u - 1) * gap / (around[3]->time - around[1]->time);
    weights[0] = -left;
    weights[1] = 1 - rise - right;
    weights[2] = rise + left;
    weights[3] = right;
}

/* Add to each reflected wave what its taps deliver at a time. */
INLINE void add_arrivals(Past *past, double time, double *reflected) {
    const Sample *around[4] = {0};
    double weights[4] = {0};
    for (int tap = 0; tap < TAPS; tap++) {
        if (!tap || TAP_DELAYS[tap] != TAP_DELAYS[tap - 1])
            interpolate(past, past->last_read + tap, time - TAP_DELAYS[tap], around, weights);
        for (int n = 0; n < 4; n++) reflected[TAP_PORTS[tap]] += weights[n] * around[n]->values[tap];
    }
}
