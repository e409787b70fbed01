#include "server/http/multipart.h"
#include "tests/support/suite.h"

#include <stdio.h>
#include <stdlib.h>

static bool note_begin(void *out, const struct part *part, struct fault *fault) {
    (void)fault;
    return fprintf(out, "<%s|%s|%d>", part->name, part->file_name, part->is_file) > 0;
}

static bool note_data(void *out, const char *bytes, size_t count, struct fault *fault) {
    (void)fault;
    return fwrite(bytes, 1, count, out) == count;
}

static bool note_end(void *out, struct fault *fault) {
    (void)fault;
    return fputs("</>", out) >= 0;
}

/* What the listener hears of a form that comes in pieces of random sizes; NULL if it is refused. */
static char *split(const char *type, const char *form, size_t size, struct random *random) {
    char *heard;
    size_t heard_size;
    FILE *out = open_memstream(&heard, &heard_size);
    struct multipart multipart;
    struct fault fault;
    bool ok =
        multipart_open(&multipart, type,
                       (struct multipart_listener){out, note_begin, note_data, note_end}, &fault);
    uint64_t longest = 1 + random_below(random, 60);
    for (size_t at = 0, count; ok && at < size; at += count) {
        count = 1 + random_below(random, longest < size - at ? longest : size - at);
        ok = multipart_feed(&multipart, form + at, count, &fault);
    }
    ok = ok && multipart_finish(&multipart, &fault);
    multipart_close(&multipart);
    fclose(out);
    if (!ok) {
        free(heard);
    }
    return ok ? heard : NULL;
}

static const char FORM[] =
    "preamble\r\n--a;b\r\nContent-Disposition: form-data; name=step\r\n\r\n2"
    "\r\n--a;b \r\nContent-Type: text/plain; name=no\r\n"
    "content-disposition: form-data; filename=\"x; name=y.xyz\"; name=\"file\"\r\n\r\n"
    "\r\n--a;\r\r\n-\n--a;b\r\n"
    "\r\n--a;b\r\nContent-Disposition: form-data; name=\"label\"\r\n\r\n"
    "\r\n--a;b--";
static const char TYPE[] = "Multipart/Form-Data; charset=utf-8; boundary=\"a;b\"; x=y";

START_TEST(parts_do_not_depend_on_how_the_bytes_arrive) {
    struct random random = {1};
    ck_assert(multipart_is(TYPE) && !multipart_is("text/plain") && !multipart_is(NULL));
    for (int round = 0; round < 500; round++) {
        char *heard = split(TYPE, FORM, strlen(FORM), &random);
        ck_assert_pstr_eq(
            heard, "<step||0>2</><file|x; name=y.xyz|1>\r\n--a;\r\r\n-\n--a;b\r\n</><label||0></>");
        free(heard);
    }
}
END_TEST

START_TEST(a_form_that_is_cut_anywhere_is_refused) {
    struct random random = {2};
    for (size_t size = 0; size < strlen(FORM); size++) {
        ck_assert_ptr_null(split(TYPE, FORM, size, &random));
    }
}
END_TEST

START_TEST(headers_have_a_limit) {
    static char form[20000];
    snprintf(form, sizeof form, "--a;b\r\nX: %0*d\r\n\r\n\r\n--a;b--", 9000, 0);
    ck_assert_ptr_null(split(TYPE, form, strlen(form), &(struct random){3}));
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, parts_do_not_depend_on_how_the_bytes_arrive);
    tcase_add_test(tests, a_form_that_is_cut_anywhere_is_refused);
    tcase_add_test(tests, headers_have_a_limit);
}
