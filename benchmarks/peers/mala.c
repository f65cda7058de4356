/* The C peer: plain Langevin samplers, written so that gcc vectorises every loop over the data with glibc's vector
 * maths. The sizes are compile-time constants (ROWS, DIM), and so is the model (LOGISTIC, PROBIT or MIXTURE).
 *
 *     mala DATA STEP CHAINS STEPS
 *
 * DATA holds the predictors as doubles, column after column, with each row's sign folded in. The program fills blocks
 * of draws and scores, as we do. It prints the seconds taken, and the mean of each block's first number. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define NOISE 1024
#define BLOCK 512
#define PADDED ((ROWS + 7) / 8 * 8)

static double x[DIM][PADDED] __attribute__((aligned(64)));
double draws[BLOCK][DIM], scores[BLOCK][DIM];
static uint64_t state = 88172645463325252u;

static double uniform(void)
{
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return ((state >> 11) + 1) * 0x1p-53;
}

/* Box-Muller, a buffer at a time. Sine and cosine have a loop each, since gcc cannot vectorise sincos. */
static double normal(void)
{
    static double buffer[2 * NOISE], radius[NOISE], angle[NOISE];
    static int used = 2 * NOISE;
    if (used == 2 * NOISE) {
        for (int i = 0; i < NOISE; i++) {
            radius[i] = uniform();
            angle[i] = 2 * M_PI * uniform();
        }
        for (int i = 0; i < NOISE; i++) radius[i] = sqrt(-2 * log(radius[i]));
        for (int i = 0; i < NOISE; i++) buffer[i] = radius[i] * cos(angle[i]);
        for (int i = 0; i < NOISE; i++) buffer[NOISE + i] = radius[i] * sin(angle[i]);
        used = 0;
    }
    return buffer[used++];
}

#ifdef MIXTURE
/* Means (-1, 0) and (1, 0), variance 0.3. ULA needs only the gradient. */
static double potential(const double *point, double *gradient)
{
    double left = -((point[0] + 1) * (point[0] + 1) + point[1] * point[1]) / 0.6;
    double right = -((point[0] - 1) * (point[0] - 1) + point[1] * point[1]) / 0.6;
    double share = 1 / (1 + exp(right - left));
    gradient[0] = (share * (point[0] + 1) + (1 - share) * (point[0] - 1)) / 0.3;
    gradient[1] = point[1] / 0.3;
    return 0;
}
#else
static double potential(const double *point, double *gradient)
{
    static double slope[PADDED] __attribute__((aligned(64)));
    double value = 0;
    for (int i = 0; i < PADDED; i++) {
        double margin = 0;
        for (int j = 0; j < DIM; j++) margin += x[j][i] * point[j];
#ifdef PROBIT
        double cdf = 0.5 * erfc(-margin * M_SQRT1_2);
        value -= log(cdf);
        slope[i] = -0.3989422804014327 * exp(-0.5 * margin * margin) / cdf;
#else
        double decay = exp(-fabs(margin));
        value += fmax(-margin, 0) + log(1 + decay);
        slope[i] = -(margin < 0 ? 1 : decay) / (1 + decay);
#endif
    }
    for (int j = 0; j < DIM; j++) {
        double sum = point[j] / 100;
        for (int i = 0; i < PADDED; i++) sum += x[j][i] * slope[i];
        gradient[j] = sum;
        value += point[j] * point[j] / 200;
    }
    return value;
}
#endif

static double chain(double h, long steps)
{
    double point[DIM] = {0}, gradient[DIM], proposal[DIM], next[DIM], z[DIM];
    double value = potential(point, gradient), sum = 0;
    for (long n = 0; n < steps; n++) {
        for (int j = 0; j < DIM; j++) {
            z[j] = normal();
            proposal[j] = point[j] - h * gradient[j] + sqrt(2 * h) * z[j];
        }
        double proposed = potential(proposal, next), penalty = proposed - value;
#ifndef MIXTURE
        for (int j = 0; j < DIM; j++) {
            double back = z[j] - sqrt(h / 2) * (gradient[j] + next[j]);
            penalty += (back * back - z[j] * z[j]) / 2;
        }
#endif
        if (penalty <= 0 || uniform() < exp(-penalty)) {
            value = proposed;
            for (int j = 0; j < DIM; j++) point[j] = proposal[j], gradient[j] = next[j];
        }
        for (int j = 0; j < DIM; j++) draws[n % BLOCK][j] = point[j], scores[n % BLOCK][j] = -gradient[j];
        if (n % BLOCK == 0) sum += draws[0][0];
    }
    return sum / ((steps + BLOCK - 1) / BLOCK);
}

int main(int count, char **arguments)
{
    FILE *data = count == 5 ? fopen(arguments[1], "rb") : NULL;
    if (!data) return fputs("usage: mala DATA STEP CHAINS STEPS\n", stderr), 2;
    for (int j = 0; j < DIM; j++)
        if (fread(x[j], sizeof(double), ROWS, data) != ROWS) return fputs("the data is too short\n", stderr), 2;
    long chains = atol(arguments[3]), steps = atol(arguments[4]);

    /* The second round is timed, when the caches are warm. */
    struct timespec start, end;
    double mean = 0;
    for (int round = 0; round < 2; round++) {
        clock_gettime(CLOCK_MONOTONIC, &start);
        for (long k = 0; k < chains; k++) mean += chain(atof(arguments[2]), steps) / (2 * chains);
        clock_gettime(CLOCK_MONOTONIC, &end);
    }

    printf("%.9f %.9f\n", end.tv_sec - start.tv_sec + 1e-9 * (end.tv_nsec - start.tv_nsec), mean);
    return 0;
}
