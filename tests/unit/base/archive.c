#include "core/store/spool.h"
#include "tests/support/suite.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static struct fault fault;

static int write_archive(const double *values, size_t count) {
    int fd = open("archive", O_RDWR | O_CREAT | O_TRUNC, 0600);
    struct archive *archive = archive_create(fd, &fault);
    archive_put(archive, "word", ELEMENT_BYTE, "odd", 3);
    archive_put(archive, "values", ELEMENT_DOUBLE, values, count);
    archive_put_integer(archive, "answer", -42);
    ck_assert(archive_finish(archive, &fault));
    archive_free(archive);
    return fd;
}

START_TEST(sections_come_back_across_chunk_boundaries) {
    enum { COUNT = 100003 };
    static double written[COUNT], read[COUNT];
    struct random random = {1};
    for (size_t k = 0; k < COUNT; k++) {
        written[k] = random_normal(&random);
    }
    struct archive *archive = archive_open(write_archive(written, COUNT), &fault);
    ck_assert_ptr_nonnull(archive);
    ck_assert_uint_eq(archive_count(archive, "values"), COUNT);
    archive_get(archive, "values", ELEMENT_DOUBLE, read, COUNT);
    for (size_t k = 0; k < COUNT; k++) {
        if (read[k] != written[k]) {
            ck_abort_msg("value %zu differs", k);
        }
    }
    ck_assert_int_eq(archive_get_integer(archive, "answer", -50, 0), -42);
    ck_assert(archive_check(archive, &fault));

    ck_assert_int_eq(archive_get_integer(archive, "answer", 0, 50), 0);
    ck_assert(!archive_check(archive, &fault));
    ASSERT_CONTAINS(fault.detail, "impossible value for answer");
    archive_free(archive);
}
END_TEST

START_TEST(any_changed_or_missing_byte_is_noticed) {
    int fd = write_archive((double[]){1, 2, 3}, 3);
    size_t size;
    char *bytes = read_whole("archive", &size);
    for (size_t at = 0; at < size; at++) {
        bytes[at] ^= 0x10;
        write_bytes("archive", bytes, size);
        ck_assert_ptr_null(archive_open(fd, &fault));
        bytes[at] ^= 0x10;
        write_bytes("archive", bytes, at);
        ck_assert_ptr_null(archive_open(fd, &fault));
    }
    bytes[8] = 2;
    write_bytes("archive", bytes, size);
    ck_assert_ptr_null(archive_open(fd, &fault));
    ASSERT_CONTAINS(fault.detail, "has version 2");
    free(bytes);
}
END_TEST

START_TEST(a_spool_is_copied_with_only_its_saved_rows) {
    ck_assert(mkdir("first", 0700) == 0 && mkdir("second", 0700) == 0);
    int first = open("first", O_RDONLY), second = open("second", O_RDONLY);
    struct spool spool = {"rows", "i", 2}, copy = spool;
    ck_assert(spool_open(&spool, first, 24, &fault));
    ck_assert(spool_append(&spool, (int32_t[]){1, 2, 3, 4}, 2, &fault));
    int fd = open("archive", O_RDWR | O_CREAT, 0600);
    struct archive *archive = archive_create(fd, &fault);
    ck_assert(spool_save(&spool, archive, &fault) && archive_finish(archive, &fault));
    archive_free(archive);
    ck_assert(spool_append(&spool, (int32_t[]){5, 6}, 1, &fault));
    ck_assert(!spool_append(&spool, (int32_t[]){7, 8}, 1, &fault));
    ASSERT_CONTAINS(fault.detail, "the output limit");

    archive = archive_open(fd, &fault);
    ck_assert(spool_load(&copy, archive, first, second, 24, &fault));
    int32_t values[4];
    ck_assert_uint_eq(copy.rows, 2);
    ck_assert(spool_read_at(&copy, values, sizeof values, 0, &fault));
    ck_assert_int_eq(values[3], 4);

    ck_assert_int_eq(ftruncate(spool.fd, 12), 0);
    ck_assert(!spool_load(&copy, archive, first, first, 24, &fault));
    ASSERT_CONTAINS(fault.detail, "lost rows");
    archive_free(archive);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, sections_come_back_across_chunk_boundaries);
    tcase_add_test(tests, any_changed_or_missing_byte_is_noticed);
    tcase_add_test(tests, a_spool_is_copied_with_only_its_saved_rows);
}
