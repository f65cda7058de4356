/* A compiled potential: the logistic regression of examples/banknote.toml. The options text is the prior variance. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "cvinterop.h"

enum { DIMENSION = 4, ROWS = 200 };
enum { OK, NO_MEMORY, BAD_DATA, BAD_OPTIONS };

struct model {
    double x[ROWS][DIMENSION], y[ROWS], prior_variance;
};

static int32_t read_table(const char *path, struct model *model)
{
    FILE *file = fopen(path, "r");
    if (!file) return BAD_DATA;
    int is_good = fscanf(file, "%*[^\n]") == 0;
    for (int i = 0; is_good && i < ROWS; i++) {
        double *x = model->x[i];
        is_good = fscanf(file, "%lf,%lf,%lf,%lf,%*f,%*f,%lf", x, x + 1, x + 2, x + 3, model->y + i) == 5;
    }
    is_good = is_good && fscanf(file, " %c", &(char){0}) == EOF;
    fclose(file);
    return is_good ? OK : BAD_DATA;
}

static void standardise(struct model *model, int j)
{
    double mean = 0, variance = 0;
    for (int i = 0; i < ROWS; i++) mean += model->x[i][j] / ROWS;
    for (int i = 0; i < ROWS; i++) variance += pow(model->x[i][j] - mean, 2) / ROWS;
    for (int i = 0; i < ROWS; i++) model->x[i][j] = (model->x[i][j] - mean) / sqrt(variance);
}

static double potential(const struct model *model, const double *point, double *gradient)
{
    double value = 0;
    for (int j = 0; j < DIMENSION; j++) {
        value += point[j] * point[j] / (2 * model->prior_variance);
        gradient[j] = point[j] / model->prior_variance;
    }
    for (int i = 0; i < ROWS; i++) {
        double eta = 0;
        for (int j = 0; j < DIMENSION; j++) eta += model->x[i][j] * point[j];
        double decay = exp(-fabs(eta)), chance = (eta < 0 ? decay : 1) / (1 + decay);
        value += fmax(eta, 0) + log1p(decay) - model->y[i] * eta;
        for (int j = 0; j < DIMENSION; j++) gradient[j] += (chance - model->y[i]) * model->x[i][j];
    }
    return value;
}

int32_t cvinterop_interface_version(void) { return CVINTEROP_INTERFACE_VERSION; }

int32_t cvinterop_create(const char *data, const char *options, void **result)
{
    struct model *model = malloc(sizeof *model);
    if (!model) return NO_MEMORY;
    model->prior_variance = *options ? atof(options) : 100;
    int32_t status = model->prior_variance > 0 ? read_table(data, model) : BAD_OPTIONS;
    if (status != OK) {
        free(model);
        return status;
    }
    for (int j = 0; j < DIMENSION; j++) standardise(model, j);
    *result = model;
    return OK;
}

int32_t cvinterop_dimension(void *model) { return (void)model, DIMENSION; }

int32_t cvinterop_is_thread_safe(void *model) { return (void)model, 1; }

int32_t cvinterop_evaluate(void *model, int64_t count, const double *points, double *values, double *gradients)
{
    for (int64_t k = 0; k < count; k++) values[k] = potential(model, points + k * DIMENSION, gradients + k * DIMENSION);
    return OK;
}

void cvinterop_destroy(void *model) { free(model); }

const char *cvinterop_describe_status(int32_t status)
{
    return status == NO_MEMORY ? "out of memory"
         : status == BAD_DATA  ? "the data must be the banknote table: a header and 200 rows of 7 numbers"
                               : "the options must be a positive prior variance";
}
