/* Rules that take a state with x' = p x + a across one time step:
 *
 *     x_new = alpha x + kappa x_before + beta0 a + beta1 a_new
 */

typedef struct {
    PerPole alpha, kappa, beta0, beta1;
} Coefficients;

/* A step's length h, and the derivative at its end as the simulator's own method takes it:
 *
 *     x'_new = rate (x_new - x) + before (x - x_before) - carry x'
 */
typedef struct {
    double length, rate, before, carry;
} Step;

/* Our figures differ from the simulator's by less, though a step is a difference of two times. */
static const double SAME_METHOD = 1e-4;

INLINE bool is_backward_euler(double length, double rate) { return rate * length < 1 + SAME_METHOD; }

/* Tell the method by `rate`, the simulator's factor on a capacitance: 2 / h for the trapezoidal
 * rule, 1 / h for backward Euler, which it takes after a corner, and between them for Gear's. */
INLINE Step step_of(double length, double length_before, double rate) {
    if (EXPONENTIAL) return (Step){length, 0, 0, 0};
    double carry = rate * length - 1, share = length / (length + length_before);
    if (carry > 1 - SAME_METHOD) return (Step){length, 2 / length, 0, 1};
    if (is_backward_euler(length, rate)) return (Step){length, 1 / length, 0, 0};
    if (fabs(carry - share) < SAME_METHOD)
        return (Step){length, (1 + share) / length, -share / length_before, 0};
    return (Step){length, rate, 0, carry}; /* the trapezoidal rule, damped by the option xmu */
}

INLINE void implicit_rule(Poles poles, Step step, double *restrict alpha, double *restrict kappa,
                          double *restrict beta0, double *restrict beta1) {
    for (int k = 0; k < poles.count; k++) {
        Complex gain = inverse(step.rate - poles.re[k], -poles.im[k]);
        Complex kept = {step.carry * poles.re[k], step.carry * poles.im[k]};
        kept.re += step.rate - step.before;
        kept = times(kept, gain);
        put(poles, alpha, k, kept.re, kept.im);
        put(poles, kappa, k, step.before * gain.re, step.before * gain.im);
        put(poles, beta0, k, step.carry * gain.re, step.carry * gain.im);
        put(poles, beta1, k, gain.re, gain.im);
    }
}

/* 1 / n! from n = 13 down to 2: the series of phi2, which is exact to rounding in this radius. */
enum { SERIES_TERMS = 12 };
static const double SERIES[SERIES_TERMS] = {
    1 / 6227020800., 1 / 479001600., 1 / 39916800., 1 / 3628800., 1 / 362880., 1 / 40320.,
    1 / 5040.,       1 / 720.,       1 / 120.,      1 / 24.,      1 / 6.,      1 / 2.,
};
static const double SERIES_RADIUS = 0.25;

/* Exact where a is linear across the step. With z = p h it needs
 *
 *     phi0 = exp(z) - 1,   phi1 = phi0 / z,   phi2 = (phi1 - 1) / z.
 *
 * These come from a series at a fraction of the step, which is then doubled. Unlike the quotients,
 * that loses nothing at small z, and unlike exp() it runs on several poles at once.
 */
INLINE void exponential_rule(Poles poles, double length, double *restrict alpha,
                             double *restrict beta0, double *restrict beta1) {
    double *phi0 = alpha, *phi1 = beta0, *phi2 = beta1, fraction = length;
    int doublings = 0;
    for (; fraction * FASTEST_POLE > SERIES_RADIUS; fraction /= 2) doublings++;
    for (int k = 0; k < poles.count; k++) {
        Complex z = {poles.re[k] * fraction, poles.im[k] * fraction}, sum = {SERIES[0], 0};
#pragma GCC unroll 16
        for (int n = 1; n < SERIES_TERMS; n++) {
            sum = times(sum, z);
            sum.re += SERIES[n];
        }
        put(poles, phi2, k, sum.re, sum.im);
        sum = times(sum, z);
        sum.re += 1;
        put(poles, phi1, k, sum.re, sum.im);
        sum = times(sum, z);
        put(poles, phi0, k, sum.re, sum.im);
    }
    while (doublings--) {
        for (int k = 0; k < poles.count; k++) {
            Complex f0 = get(poles, phi0, k), f1 = get(poles, phi1, k), f2 = get(poles, phi2, k);
            Complex mean = {1 + f0.re / 2, f0.im / 2}, square = times(f1, f1);
            f0 = times(f0, mean);
            f1 = times(f1, mean);
            put(poles, phi0, k, 2 * f0.re, 2 * f0.im);
            put(poles, phi1, k, f1.re, f1.im);
            put(poles, phi2, k, square.re / 4 + f2.re / 2, square.im / 4 + f2.im / 2);
        }
    }
    for (int k = 0; k < poles.count; k++) alpha[k] = 1 + phi0[k];
    for (int k = 0; k < poles.count + poles.pairs; k++) {
        beta0[k] = length * (phi1[k] - phi2[k]);
        beta1[k] = length * phi2[k];
    }
}

INLINE void set_coefficients(Coefficients *c, Step step) {
    if (EXPONENTIAL) {
        exponential_rule(FULL, step.length, c->alpha.full, c->beta0.full, c->beta1.full);
        exponential_rule(RANK_ONE, step.length, c->alpha.rank_one, c->beta0.rank_one,
                         c->beta1.rank_one);
    } else {
        implicit_rule(FULL, step, c->alpha.full, c->kappa.full, c->beta0.full, c->beta1.full);
        implicit_rule(RANK_ONE, step, c->alpha.rank_one, c->kappa.rank_one, c->beta0.rank_one,
                      c->beta1.rank_one);
    }
}

/* A term's output is Re(c x), so its response is (c / (s - p) + c* / (s - p*)) / 2. Give the two
 * vectors that, in the place of x, yield the real and the imaginary part of that at s = j omega. */
INLINE void steady_states(Poles poles, double omega, double *in_phase, double *quadrature) {
    for (int k = 0; k < poles.count; k++) {
        Complex above = inverse(-poles.re[k], omega - poles.im[k]);
        Complex below = inverse(-poles.re[k], -omega - poles.im[k]);
        put(poles, in_phase, k, (above.re + below.re) / 2, (above.im + below.im) / 2);
        put(poles, quadrature, k, (above.im - below.im) / 2, (below.re - above.re) / 2);
    }
}
