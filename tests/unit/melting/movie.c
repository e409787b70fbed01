#include "tests/unit/melting/movie.h"

#include <stdarg.h>
#include <stdio.h>

struct melting_movie movie;

void movie_begin(int planes, int side, int seed) {
    char letters[64] = "";
    for (int plane = 0; plane < planes; plane++) {
        letters[plane] = "ABC"[plane % 3];
    }
    movie = (struct melting_movie){.path = "a.xyz", .random = {(uint64_t)seed}};
    remove(movie.path);
    make_stack(&movie.sites, letters, side);
    set_shake(0, MAX_SCENE_ATOMS, SOLID_SHAKE);
}

void movie_begin_ball(void) {
    movie_begin(3, 1, 1);
    movie.sites.atoms = 0;
    movie.sites.cell.periodic = AXES_NONE;
    for (int k = 0; k < 13 * 13 * 13; k++) {
        int x = k % 13 - 6, y = k / 13 % 13 - 6, z = k / 169 - 6;
        if ((x + y + z) % 2 == 0 && x * x + y * y + z * z <= 34) {
            add_atom(&movie.sites, x * M_SQRT1_2, y * M_SQRT1_2, z * M_SQRT1_2);
        }
    }
}

void set_shake(size_t first, size_t end, double width) {
    for (size_t atom = first; atom < end; atom++) {
        movie.shake[atom] = width;
    }
}

static void write_head(FILE *file, const char *comment) {
    const struct scene *scene = &movie.last;
    size_t present = 0;
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        present += !movie.is_lost[atom];
    }
    fprintf(file, "%zu\nLattice=\"", present);
    for (int v = 0; v < 9; v++) {
        fprintf(file, "%s%.17g", v ? " " : "", scene->cell.vector[v / 3][v % 3]);
    }
    int axes = scene->cell.periodic;
    fprintf(file, "\" pbc=\"%c %c %c\" Properties=species:S:1:pos:R:3:id:I:1 timestep=%d %s\n",
            "FT"[axes & 1], "FT"[axes >> 1 & 1], "FT"[axes >> 2], 100 * movie.frames, comment);
}

void film_with(const char *comment) {
    struct scene *scene = &movie.last;
    *scene = movie.sites;
    FILE *file = fopen(movie.path, "a");
    ck_assert_ptr_nonnull(file);
    write_head(file, comment);
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        /* Whole millionths are quick to write, and read back as the same numbers. */
        long millionths[3];
        for (int c = 0; c < 3; c++) {
            double *at = &scene->position[c][atom];
            millionths[c] = lround(1e6 * (*at + movie.shake[atom] * random_normal(&movie.random)));
            *at = (double)millionths[c] / 1e6;
        }
        if (!movie.is_lost[atom]) {
            fprintf(file, "%s %lde-6 %lde-6 %lde-6 %zu\n", SCENE_TYPE_NAMES[scene->type[atom]],
                    millionths[0], millionths[1], millionths[2], atom + 1);
        }
    }
    ck_assert_int_eq(fclose(file), 0);
    movie.frames++;
}

void film(int frames) {
    for (int frame = 0; frame < frames; frame++) {
        film_with("");
    }
}

void film_solid(int frames) {
    set_shake(0, movie.sites.atoms, SOLID_SHAKE);
    film(frames);
}

void film_liquid(int frames) {
    set_shake(0, movie.sites.atoms, LIQUID_SHAKE);
    film(frames);
}

json_t *melting(const char *query, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, query);
    vsnprintf(text, sizeof text, query, arguments);
    va_end(arguments);
    json_t *result = analyse("melting", (struct trial){0}, "path=a.xyz&%s", text);
    ck_assert_msg(json_find(result, "curve"), "%s", text_at(result, "detail"));
    return result;
}

double value_at(const json_t *result, const char *path, ...) {
    char text[128];
    va_list arguments;
    va_start(arguments, path);
    vsnprintf(text, sizeof text, path, arguments);
    va_end(arguments);
    return json_is_null(json_at(result, text)) ? NAN : number_at(result, text);
}
