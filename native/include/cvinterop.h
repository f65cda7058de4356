/* The interface of a compiled potential. Define these functions in a shared library, and name the library in an
 * experiment file (kind = "native"), in Python (NativePotential.load) or in C# (NativePotential.Load).
 *
 * The target's density is proportional to exp(-U). A status is 0 for success and anything else for a failure, which
 * ends the run. No C++ exception may leave these functions. */
#ifndef CVINTEROP_H
#define CVINTEROP_H

#include <stdint.h>

#define CVINTEROP_INTERFACE_VERSION 1

#ifdef _WIN32
#define CVINTEROP_EXPORT __declspec(dllexport)
#else
#define CVINTEROP_EXPORT __attribute__((visibility("default")))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Return CVINTEROP_INTERFACE_VERSION. */
CVINTEROP_EXPORT int32_t cvinterop_interface_version(void);

/* Make a model and store any pointer of yours in *model. Both texts are UTF-8, and empty if the user gave none:
 * `data` is the path of a file, and `options` is yours to interpret. */
CVINTEROP_EXPORT int32_t cvinterop_create(const char *data, const char *options, void **model);

/* The number of coordinates. */
CVINTEROP_EXPORT int32_t cvinterop_dimension(void *model);

/* Nonzero if cvinterop_evaluate may run on several threads at once with the same model. */
CVINTEROP_EXPORT int32_t cvinterop_is_thread_safe(void *model);

/* Write U and its gradient at `count` points. Points and gradients lie one after another. A point's result must not
 * depend on the others. Where the density is zero, write U = INFINITY and return 0: the proposal is rejected. */
CVINTEROP_EXPORT int32_t cvinterop_evaluate(
    void *model, int64_t count, const double *points, double *values, double *gradients);

/* Free the model. It may be called on any thread, and not at all when the process ends. */
CVINTEROP_EXPORT void cvinterop_destroy(void *model);

/* Optional: static text that explains a status. */
CVINTEROP_EXPORT const char *cvinterop_describe_status(int32_t status);

#ifdef __cplusplus
}
#endif

#endif
