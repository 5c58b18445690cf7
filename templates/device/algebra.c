/* Arithmetic on vectors with a complex number for each pole.
 *
 * Of a conjugate pair only one pole is kept, and the pairs come first. A vector holds all the real
 * parts and then the imaginary parts of the pairs, so that every loop runs over plain doubles.
 */

/* Inlined so that each loop knows its length, and takes its caller's instruction set. */
#define INLINE static inline __attribute__((always_inline))

enum {
    /* The reflected waves without their delayed parts, and then each of those parts. */
    OUTPUTS = PORTS + TAPS,
    FULL_SIZE = FULL_POLES + FULL_PAIRS,
    RANK_ONE_SIZE = RANK_ONE_POLES + RANK_ONE_PAIRS,
};

typedef struct {
    int count, pairs;
    const double *re, *im;
} Poles;

/* Those with a state at every port, and those with one state for a residue of rank one. */
#define FULL ((Poles){FULL_POLES, FULL_PAIRS, FULL_RE, FULL_IM})
#define RANK_ONE ((Poles){RANK_ONE_POLES, RANK_ONE_PAIRS, RANK_ONE_RE, RANK_ONE_IM})

/* A vector for each of the two, with room for the zero imaginary parts of real poles. */
typedef struct {
    ALIGNED double full[2 * FULL_POLES + 1], rank_one[2 * RANK_ONE_POLES + 1];
} PerPole;

typedef struct {
    double re, im;
} Complex;

INLINE double larger(double a, double b) { return a > b ? a : b; }

INLINE double smaller(double a, double b) { return a < b ? a : b; }

INLINE Complex times(Complex a, Complex b) {
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE Complex inverse(double re, double im) {
    double scale = 1 / (re * re + im * im);
    return (Complex){re * scale, -im * scale};
}

INLINE Complex get(Poles poles, const double *vector, int k) {
    return (Complex){vector[k], vector[poles.count + k]};
}

INLINE void put(Poles poles, double *vector, int k, double re, double im) {
    vector[k] = re;
    vector[poles.count + k] = im;
}

/* out = c x + scale y, pole by pole. `out` may be `y`. */
INLINE void multiply_add(Poles poles, double *out, const double *c, const double *x, double scale,
                         const double *y) {
    const int im = poles.count;
#pragma omp simd
    for (int k = 0; k < poles.pairs; k++) {
        double re_part = scale * y[k] + c[k] * x[k] - c[im + k] * x[im + k];
        double im_part = scale * y[im + k] + c[k] * x[im + k] + c[im + k] * x[k];
        out[k] = re_part;
        out[im + k] = im_part;
    }
#pragma omp simd
    for (int k = poles.pairs; k < poles.count; k++) out[k] = scale * y[k] + c[k] * x[k];
}

/* out = x + scale y. `out` may be `x`. */
INLINE void add_scaled(int size, double *out, const double *x, double scale, const double *y) {
#pragma omp simd
    for (int k = 0; k < size; k++) out[k] = x[k] + scale * y[k];
}

/* out += matrix x, for OUTPUTS rows that lie `stride` apart. */
INLINE void add_product(double *out, const double *matrix, size_t stride, const double *x,
                        int size) {
    /* Four rows at once share the loads of x, and their sums do not wait for each other. */
    const int in_fours = OUTPUTS - OUTPUTS % 4;
    for (int row = 0; size && row < in_fours; row += 4) {
        const double *m = matrix + row * stride;
        double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
#pragma omp simd reduction(+ : s0, s1, s2, s3)
        for (int k = 0; k < size; k++) {
            s0 += m[k] * x[k];
            s1 += m[stride + k] * x[k];
            s2 += m[2 * stride + k] * x[k];
            s3 += m[3 * stride + k] * x[k];
        }
        out[row] += s0, out[row + 1] += s1, out[row + 2] += s2, out[row + 3] += s3;
    }
    for (int row = in_fours; size && row < OUTPUTS; row++) {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int k = 0; k < size; k++) sum += matrix[row * stride + k] * x[k];
        out[row] += sum;
    }
}
