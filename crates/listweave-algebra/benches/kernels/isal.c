// The peer's side of `timing.rs`: isal LENGTH OFFSET [avx2] prints the seconds of one multiply-add,
// and a digest of its result.

#include <isa-l/erasure_code.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { FACTOR = 0x53, BATCHES = 31, BATCH_BYTES = 1 << 21, PAGE = 4096 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static unsigned char *buffer(int length, int offset, uint32_t seed) {
    unsigned char *bytes = aligned_alloc(PAGE, (length + offset) / PAGE * PAGE + PAGE);
    if (!bytes) exit(1);
    for (int i = 0; i < length; i++) bytes[offset + i] = (i + seed) * 0x9e3779b1u >> 24;
    return bytes + offset;
}

int main(int count, char **arguments) {
    if (count < 3) return 2;
    int length = atoi(arguments[1]), offset = atoi(arguments[2]);
    void (*mul_add)(int, int, int, unsigned char *, unsigned char *, unsigned char *) = gf_vect_mad;
#ifdef __x86_64__
    if (count > 3) mul_add = gf_vect_mad_avx2;
#endif
    unsigned char factor = FACTOR, table[32];
    unsigned char *sum = buffer(length, offset, 1), *terms = buffer(length, offset, 2);
    ec_init_tables(1, 1, &factor, table);

    mul_add(length, 1, 0, table, terms, sum);
    uint32_t digest = 0;
    for (int i = 0; i < length; i++) digest = digest * 31 + sum[i];

    int calls = BATCH_BYTES / length + 1;
    double seconds[BATCHES];
    for (int batch = 0; batch < BATCHES; batch++) {
        double start = now();
        for (int call = 0; call < calls; call++) mul_add(length, 1, 0, table, terms, sum);
        seconds[batch] = (now() - start) / calls;
    }
    qsort(seconds, BATCHES, sizeof *seconds, ascending);
    printf("%.6e %u\n", seconds[BATCHES / 2], digest);
}
