/* The simulator cannot see the states, so the device itself says how long a step may be.
 *
 * It watches the ports' voltages and their currents, each kind against its largest swing so far.
 * A chord across a step h misses a signal by h^2 / 8 times its second derivative.
 */

enum { VOLTAGES, CURRENTS, KINDS };

/* In volts: a current is multiplied by its port's reference. The taps follow the voltages, since
 * what they hold between two steps is lost. They may cancel each other, so they set no scale. */
typedef struct {
    double of[KINDS][OUTPUTS];
} Signals;

/* The steepest slopes are those of the whole run, of this transit time and of the one before it. */
typedef struct {
    double ever, now, before;
} Steepest;

typedef struct {
    double reltol, vntol;
    Signals lowest, highest, last, slopes;
    Steepest steepest[KINDS];
    double last_length, longest, transit_ends;
} StepControl;

/* A run is loose once its longest step has taken more than this share of its fastest edge. */
static const double LOOSE_SHARE = EXPONENTIAL ? 0.4 : 0.25;
/* But the exponential rule can follow any edge with steps that sample the top of the band twice. */
static const double LOOSE_ANGLE = EXPONENTIAL ? 3.14 : 0;

/* What a chord may miss by, over the swing and reltol. In a loose run the device sets the steps, and
 * sets them closely. Otherwise it steps in only about where a netlist's states would have done so.
 * The trapezoidal rule needs less, since its error adds up for as long as a resonance rings. */
static const double MISS_IF_LOOSE = EXPONENTIAL ? 0.5 : 0.1, MISS_OTHERWISE = EXPONENTIAL ? 40 : 3;

/* The shortest step asked for, in radians at the top of the band and over the root of reltol: half
 * a radian by default, where a netlist's states settle at 0.8. The step by backward Euler that
 * follows a corner is of first order, and may have to be this many times shorter. */
static const double LEAST_ANGLE = 16;
/* ngspice takes a step back if the next may be only this share of it. And it keeps to backward Euler
 * until the next may be 5% longer. */
static const double TAKEN_BACK = 0.9, LEAVES_EULER = 1.1;
/* ngspice gives up at a step of 1e-11 of the longest that it may take. */
static const double LEAST_SHARE = 1e-9;

static void start_control(StepControl *s, const Signals *at_rest) {
    *s = (StepControl){.reltol = s->reltol, .vntol = s->vntol};
    s->lowest = s->highest = s->last = *at_rest;
}

/* Return a signal's swing from peak to peak, once it has had this value too. */
INLINE double swing_with(const StepControl *s, int kind, int port, double value) {
    return larger(s->highest.of[kind][port], value) - smaller(s->lowest.of[kind][port], value);
}

static void accept_signals(StepControl *s, const Signals *now, double time, double length) {
    bool has_ended = time > s->transit_ends;
    for (int kind = 0; kind < KINDS; kind++) {
        Steepest *steepest = s->steepest + kind;
        if (has_ended) steepest->before = steepest->now, steepest->now = 0;
        for (int port = 0; port < OUTPUTS; port++) {
            double value = now->of[kind][port], slope = (value - s->last.of[kind][port]) / length;
            s->slopes.of[kind][port] = slope;
            if (port >= PORTS) continue;
            s->lowest.of[kind][port] = smaller(s->lowest.of[kind][port], value);
            s->highest.of[kind][port] = larger(s->highest.of[kind][port], value);
            steepest->now = larger(steepest->now, fabs(slope));
        }
        steepest->ever = larger(steepest->ever, steepest->now);
    }
    if (has_ended) s->transit_ends = time + TRANSIT_TIME;
    s->last = *now;
    s->last_length = length;
    s->longest = larger(s->longest, length);
}

/* Return the longest next step, after one of this length by backward Euler or another method. */
static double step_bound(const StepControl *s, const Signals *now, double length, bool is_euler) {
    double bound = INFINITY, longest = larger(s->longest, length);
    for (int kind = 0; kind < KINDS; kind++) {
        const Steepest *steepest = s->steepest + kind;
        double swing = 0, bend = 0;
        for (int port = 0; port < OUTPUTS; port++) {
            double value = now->of[kind][port], slope = (value - s->last.of[kind][port]) / length;
            if (port < PORTS) swing = larger(swing, swing_with(s, kind, port, value));
            bend = larger(bend, fabs(slope - s->slopes.of[kind][port]));
        }
        swing += s->vntol / s->reltol;
        bool loose = longest * steepest->ever > LOOSE_SHARE * swing;
        loose &= longest * TOP_OF_BAND > LOOSE_ANGLE;
        double allowed = (loose ? MISS_IF_LOOSE : MISS_OTHERWISE) * s->reltol * swing;
        /* The slope has bent across two steps, or after a corner within this one alone. */
        double span = EXPONENTIAL && !loose ? length + s->last_length : length;
        double room = 4 * allowed * span / (bend * length * length + DBL_MIN);
        /* A smooth signal's miss goes as h^2. One far too large is a corner's, and goes as h. */
        bound = smaller(bound, length * (room < 0.5 ? room : sqrt(room)));
        /* A pulse that is still on its way through the network must not fall between two steps. */
        double recent = larger(steepest->now, steepest->before);
        if (recent && TRANSIT_TIME > length) bound = smaller(bound, swing / recent);
    }
    /* A jump would ask for ever shorter steps, though nothing above the band means anything. */
    double least = larger(sqrt(s->reltol) / TOP_OF_BAND, LEAST_SHARE * s->longest);
    if (is_euler && larger(bound, least) <= TAKEN_BACK * length) bound = larger(bound, least);
    else bound = larger(bound, larger(LEAST_ANGLE * least, is_euler * LEAVES_EULER * length));
    /* A tap is read between samples that are already there, and one more beyond them. */
    return TAPS ? smaller(bound, TAP_DELAYS[0] / 2) : bound;
}
