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
    double swing, steepest, steepest_now, steepest_before;
} Extremes;

typedef struct {
    double reltol, vntol;
    Signals start, last, slopes;
    Extremes extremes[KINDS];
    double last_length, longest, transit_ends;
} StepControl;

/* A run is loose once its longest step has taken more than this share of its fastest edge. */
static const double LOOSE_SHARE = 0.4;
/* But the exponential rule can follow any edge with steps that sample the top of the band twice. */
static const double LOOSE_ANGLE = EXPONENTIAL ? 3.14 : 0;

/* What a chord may miss by, over the swing and reltol. In a loose run the device sets the steps, and
 * sets them closely. Otherwise it steps in only about where a netlist's states would have done so.
 * The trapezoidal rule needs less, since its error adds up for as long as a resonance rings. */
static const double MISS_IF_LOOSE = EXPONENTIAL ? 0.5 : 0.1, MISS_OTHERWISE = EXPONENTIAL ? 40 : 3;

/* ngspice gives up at a step of 1e-11 of the longest that it may take. */
static const double LEAST_SHARE = 1e-9;

static void start_control(StepControl *s, const Signals *at_rest) {
    *s = (StepControl){.reltol = s->reltol, .vntol = s->vntol, .start = *at_rest, .last = *at_rest};
}

static void accept_signals(StepControl *s, const Signals *now, double time, double length) {
    bool has_ended = time > s->transit_ends;
    for (int kind = 0; kind < KINDS; kind++) {
        Extremes *e = s->extremes + kind;
        if (has_ended) e->steepest_before = e->steepest_now, e->steepest_now = 0;
        for (int port = 0; port < OUTPUTS; port++) {
            double value = now->of[kind][port], slope = (value - s->last.of[kind][port]) / length;
            s->slopes.of[kind][port] = slope;
            if (port >= PORTS) continue;
            e->swing = larger(e->swing, fabs(value - s->start.of[kind][port]));
            e->steepest_now = larger(e->steepest_now, fabs(slope));
        }
        e->steepest = larger(e->steepest, e->steepest_now);
    }
    if (has_ended) s->transit_ends = time + TRANSIT_TIME;
    s->last = *now;
    s->last_length = length;
    s->longest = larger(s->longest, length);
}

/* Return the longest next step. If that is under 0.9 of this one, ngspice takes this one back. */
static double step_bound(const StepControl *s, const Signals *now, double length) {
    double bound = INFINITY, longest = larger(s->longest, length);
    for (int kind = 0; kind < KINDS; kind++) {
        const Extremes *e = s->extremes + kind;
        double swing = e->swing, bend = 0;
        for (int port = 0; port < OUTPUTS; port++) {
            double value = now->of[kind][port], slope = (value - s->last.of[kind][port]) / length;
            if (port < PORTS) swing = larger(swing, fabs(value - s->start.of[kind][port]));
            bend = larger(bend, fabs(slope - s->slopes.of[kind][port]));
        }
        swing += s->vntol / s->reltol;
        bool loose = longest * e->steepest > LOOSE_SHARE * swing;
        loose &= longest * TOP_OF_BAND > LOOSE_ANGLE;
        double allowed = (loose ? MISS_IF_LOOSE : MISS_OTHERWISE) * s->reltol * swing;
        /* The slope has bent across two steps, or after a corner within this one alone. */
        double span = EXPONENTIAL && !loose ? length + s->last_length : length;
        double room = 4 * allowed * span / (bend * length * length + DBL_MIN);
        /* A smooth signal's miss goes as h^2. One that is far too large is a corner's, and goes as h. */
        bound = smaller(bound, length * (room < 0.5 ? room : sqrt(room)));
        /* A pulse that is still on its way through the network must not fall between two steps. */
        double recent = larger(e->steepest_now, e->steepest_before);
        if (recent && TRANSIT_TIME > length) bound = smaller(bound, swing / recent);
    }
    /* A jump would ask for ever shorter steps. One that follows the whole band to reltol will do. */
    bound = larger(bound, larger(sqrt(s->reltol) / TOP_OF_BAND, LEAST_SHARE * s->longest));
    /* A tap is read between samples that are already there, and one more beyond them. */
    return TAPS ? smaller(bound, TAP_DELAYS[0] / 2) : bound;
}
