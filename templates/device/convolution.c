/* Recursive convolution: across a step, the reflected waves are b = gains a + history. */

typedef double Gains[PORTS][OUTPUTS]; /* by incident wave, and then by output */

typedef struct {
    ALIGNED double full[PORTS * FULL_SIZE + 1], rank_one[RANK_ONE_SIZE + 1];
} States;

/* All that depends on the step alone. */
typedef struct {
    Step step;
    Coefficients coefficients;
    Gains gains;
} Rule;

/* Each corner of a bit pattern brings the same dozen or so steps, so their rules are kept. */
enum { KEPT_RULES = 16 };

typedef struct {
    /* At the last accepted time, and at the one before it; `now` says which is which. */
    States states[2];
    int now;
    ALIGNED double incident[PORTS], drive[RANK_ONE_SIZE + 1];
    Past past;

    Rule rules[KEPT_RULES];
    int oldest_rule;

    /* The step on trial, and the states at its end if the incident waves were zero there. */
    Rule *rule;
    States predicted;
    double history[OUTPUTS];
} Convolution;

/* Added to the incident waves, in volts. States that decay to nothing would end as subnormal
 * numbers, which many processors take a hundred times as long over. */
static const double TRACE = 1e-150;

/* Give the outputs for a unit wave at each port, if that makes the states `response`. */
INLINE void set_gains(Gains gains, const PerPole *response, double constant_share) {
    ALIGNED double states[RANK_ONE_SIZE + 1];
    for (int port = 0; port < PORTS; port++) {
        const double *row = ROWS + port * RANK_ONE_SIZE;
        for (int out = 0; out < OUTPUTS; out++)
            gains[port][out] = constant_share * CONSTANT[port * OUTPUTS + out];
        add_product(gains[port], RESIDUES + port * FULL_SIZE, PORTS * FULL_SIZE, response->full,
                    FULL_SIZE);
        multiply_add(RANK_ONE, states, response->rank_one, row, 0, row);
        add_product(gains[port], COLUMNS, RANK_ONE_SIZE, states, RANK_ONE_SIZE);
    }
}

INLINE void set_steady_states(double omega, PerPole *in_phase, PerPole *quadrature) {
    steady_states(FULL, omega, in_phase->full, quadrature->full);
    steady_states(RANK_ONE, omega, in_phase->rank_one, quadrature->rank_one);
}

/* Give S at j omega, for waves in volts, in the first PORTS outputs. */
INLINE void respond(double omega, Gains real, Gains imaginary) {
    PerPole in_phase, quadrature;
    set_steady_states(omega, &in_phase, &quadrature);
    set_gains(real, &in_phase, 1);
    set_gains(imaginary, &quadrature, 0);
    for (int tap = 0; tap < TAPS; tap++) {
        Complex lag = {cos(omega * TAP_DELAYS[tap]), -sin(omega * TAP_DELAYS[tap])};
        for (int port = 0; port < PORTS; port++) {
            Complex part = {real[port][PORTS + tap], imaginary[port][PORTS + tap]};
            part = times(part, lag);
            real[port][TAP_PORTS[tap]] += part.re;
            imaginary[port][TAP_PORTS[tap]] += part.im;
        }
    }
}

/* Give the taps at the end of the step on trial, for these incident waves there. */
INLINE void read_taps(const Convolution *c, const double *incident, double *taps) {
    memcpy(taps, c->history + PORTS, TAPS * sizeof(double));
    for (int port = 0; port < PORTS; port++)
        add_scaled(TAPS, taps, taps, incident[port], c->rule->gains[port] + PORTS);
}

/* Let the step on trial stand, with these incident waves at its end. False if memory ran out. */
INLINE bool accept(Convolution *c, double time, const double *incident) {
    /* Only Gear's method looks two steps back, and one set of states leaves more in the cache. */
    c->now ^= !EXPONENTIAL;
    States *x = c->states + c->now;
    const PerPole *beta1 = &c->rule->coefficients.beta1;
    memset(c->drive, 0, sizeof c->drive);
    for (int port = 0; port < PORTS; port++) {
        double wave = c->incident[port] = incident[port] + TRACE;
        int own = port * FULL_SIZE;
        add_scaled(FULL_SIZE, x->full + own, c->predicted.full + own, wave, beta1->full);
        add_scaled(RANK_ONE_SIZE, c->drive, c->drive, wave, ROWS + port * RANK_ONE_SIZE);
    }
    multiply_add(RANK_ONE, x->rank_one, beta1->rank_one, c->drive, 1, c->predicted.rank_one);
    double taps[TAPS + 1];
    read_taps(c, incident, taps);
    return !TAPS || remember(&c->past, time, taps);
}

/* Put an endless step on trial, which leaves no history. To accept it is to start from DC. */
INLINE void settle(Convolution *c) {
    PerPole unused;
    /* No rule outlives its run, so that a run's last digits do not depend on those before it. */
    for (int k = 0; k < KEPT_RULES; k++) c->rules[k].step = (Step){0, 0, 0, 0};
    c->rule = c->rules;
    c->oldest_rule = 0;
    set_steady_states(0, &c->rule->coefficients.beta1, &unused);
    set_gains(c->rule->gains, &c->rule->coefficients.beta1, 1);
    memset(&c->predicted, 0, sizeof c->predicted);
    memset(c->history, 0, sizeof c->history);
    forget(&c->past);
}

/* Steps of one length differ by the rounding of the time at which they end. */
INLINE bool is_same_step(Step one, Step other, double time) {
    double rounding = 2 * DBL_EPSILON * time;
    return fabs(one.length - other.length) <= rounding && !one.before == !other.before &&
           fabs(one.rate - other.rate) * one.length <= 2 * rounding * one.rate;
}

INLINE Rule *rule_for(Convolution *c, Step step, double time) {
    if (is_same_step(step, c->rule->step, time)) return c->rule;
    for (int k = 0; k < KEPT_RULES; k++)
        if (is_same_step(step, c->rules[k].step, time)) return c->rules + k;
    Rule *rule = c->rules + c->oldest_rule;
    c->oldest_rule = (c->oldest_rule + 1) % KEPT_RULES;
    rule->step = step;
    set_coefficients(&rule->coefficients, step);
    set_gains(rule->gains, &rule->coefficients.beta1, 1);
    return rule;
}

/* Put a step on trial that ends at `time`: work out its gains and its history. */
INLINE void predict(Convolution *c, Step step, double time) {
    c->rule = rule_for(c, step, time);
    const Coefficients *k = &c->rule->coefficients;
    const States *x = c->states + c->now, *before = c->states + !c->now;
    double *full = c->predicted.full, *rank_one = c->predicted.rank_one;
    for (int port = 0; port < PORTS; port++) {
        int own = port * FULL_SIZE;
        multiply_add(FULL, full + own, k->alpha.full, x->full + own, c->incident[port],
                     k->beta0.full);
        if (step.before)
            multiply_add(FULL, full + own, k->kappa.full, before->full + own, 1, full + own);
    }
    multiply_add(RANK_ONE, rank_one, k->beta0.rank_one, c->drive, 0, c->drive);
    multiply_add(RANK_ONE, rank_one, k->alpha.rank_one, x->rank_one, 1, rank_one);
    if (step.before)
        multiply_add(RANK_ONE, rank_one, k->kappa.rank_one, before->rank_one, 1, rank_one);

    memset(c->history, 0, sizeof c->history);
    add_product(c->history, RESIDUES, PORTS * FULL_SIZE, full, PORTS * FULL_SIZE);
    add_product(c->history, COLUMNS, RANK_ONE_SIZE, rank_one, RANK_ONE_SIZE);
    add_arrivals(&c->past, time, c->history);
}

/* The library must run on any processor of its architecture. So on x86 the loops are compiled a
 * second time, with AVX2, and the processor is asked which it can run. */
typedef struct {
    void (*respond)(double, Gains, Gains);
    bool (*accept)(Convolution *, double, const double *);
    void (*predict)(Convolution *, Step, double);
} Kernels;

#define DEFINE_KERNELS(name, attributes)                                                          \
    attributes static void name##_respond(double omega, Gains real, Gains imaginary) {            \
        respond(omega, real, imaginary);                                                          \
    }                                                                                             \
    attributes static bool name##_accept(Convolution *c, double time, const double *incident) {   \
        return accept(c, time, incident);                                                         \
    }                                                                                             \
    attributes static void name##_predict(Convolution *c, Step step, double time) {               \
        predict(c, step, time);                                                                   \
    }                                                                                             \
    static const Kernels name = {name##_respond, name##_accept, name##_predict};

DEFINE_KERNELS(portable, )

#if defined(__x86_64__) && !defined(PORTABLE_ONLY)
DEFINE_KERNELS(avx2, __attribute__((target("avx2,fma"))))

static const Kernels *best_kernels(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &avx2 : &portable;
}
#else
static const Kernels *best_kernels(void) { return &portable; }
#endif
