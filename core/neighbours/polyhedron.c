#include "core/neighbours/polyhedron.h"

#include "core/base/common.h"

enum { BOX_VERTICES = 8, BOX_FACES = 6, FIRST_CAPACITY = 256, MAX_CAPACITY = 1 << 29 };

/* A vertex is cut off only beyond this share of the bond's length, so that the planes which merely
 * touch a lattice's cell leave it alone. */
static const double TOUCHING = 1e-13;

static const uint32_t BEFORE[4] = {2, 0, 1};

void polyhedron_free(struct polyhedron *cell) {
    storage_free(&cell->vertices);
    storage_free(&cell->faces);
    storage_free(&cell->unused);
    storage_free(&cell->lists);
    storage_free(&cell->area_vectors);
}

/* A cut adds at most one vertex for each edge, and there are 3/2 as many of those as vertices. */
static bool has_room_to_cut(struct polyhedron *cell) {
    size_t needed = 3 * max_size(cell->vertex_count, cell->face_count + 1);
    if (needed > cell->capacity) {
        size_t capacity = max_size(FIRST_CAPACITY, 2 * needed);
        struct fault unused;
        cell->out_of_memory |=
            capacity > MAX_CAPACITY ||
            !storage_extend(&cell->vertices, capacity * sizeof(struct vertex), &unused) ||
            !storage_extend(&cell->faces, capacity * sizeof(struct face), &unused) ||
            !storage_extend(&cell->unused, capacity * sizeof(uint32_t), &unused) ||
            !storage_reserve(&cell->lists, 2 * capacity * sizeof(uint32_t), &unused) ||
            !storage_reserve(&cell->area_vectors, capacity * sizeof(double[3]), &unused);
        cell->capacity = cell->out_of_memory ? cell->capacity : capacity;
    }
    return !cell->out_of_memory;
}

/* Bit k of a corner says on which side of axis k it lies. Neighbouring corners are mirror images,
 * so they take the axes in opposite orders. Applied twice, this gives the edge back. */
static uint32_t axis_of_edge(uint32_t corner, uint32_t edge) {
    return (0x96U >> corner) & 1 ? (3 - edge) % 3 : edge;
}

void polyhedron_begin(struct polyhedron *cell, const struct space *space, const double low[3],
                      const double high[3]) {
    cell->vertex_count = cell->face_count = cell->unused_count = 0;
    cell->square = 0;
    if (!has_room_to_cut(cell)) {
        return;
    }
    struct vertex *vertices = cell->vertices.data;
    for (uint32_t corner = 0; corner < BOX_VERTICES; corner++) {
        struct vertex vertex = {{0}};
        for (uint32_t k = 0; k < 3; k++) {
            for (int c = 0; c < 3; c++) {
                vertex.at[c] += ((corner >> k) & 1 ? high : low)[k] * space->axis[k].reciprocal[c];
            }
            uint32_t along = axis_of_edge(corner, k), across = axis_of_edge(corner, BEFORE[k]);
            uint32_t other = corner ^ (1U << along);
            vertex.link[k] = 4 * other + axis_of_edge(other, along);
            vertex.face[k] = 2 * across + ((corner >> across) & 1);
        }
        vertex.square = dot3(vertex.at, vertex.at);
        vertices[corner] = vertex;
    }
    for (int f = 0; f < BOX_FACES; f++) {
        const double *vector = space->axis[f / 2].vector;
        double offset = (f % 2 ? high[f / 2] : -low[f / 2]) / sqrt(dot3(vector, vector));
        ((struct face *)cell->faces.data)[f].bond.to = (struct neighbour){2 * offset, WALL};
    }
    cell->vertex_count = BOX_VERTICES;
    cell->face_count = BOX_FACES;
    cell->square = INFINITY;
    cell->has_shrunk = true;
}

static void update_square(struct polyhedron *cell) {
    const struct vertex *vertices = cell->vertices.data;
    double square = 0;
    for (size_t v = 0; cell->has_shrunk && v < cell->vertex_count; v++) {
        square = vertices[v].square > square ? vertices[v].square : square;
    }
    cell->square = cell->has_shrunk ? square : cell->square;
    cell->has_shrunk = false;
}

double polyhedron_reach(struct polyhedron *cell) {
    update_square(cell);
    return cell->out_of_memory ? 0 : 2 * sqrt(cell->square);
}

/* Puts a vertex on an edge from beyond the plane, in place of that end. The end itself then leads
 * to the new vertex, so that a walk round a face finds it. */
static void split_edge(struct vertex *vertices, uint32_t edge, uint32_t made, uint32_t face,
                       double touching) {
    struct vertex *beyond = &vertices[edge / 4], *vertex = &vertices[made];
    uint32_t k = edge % 4, back = beyond->link[k];
    struct vertex *kept = &vertices[back / 4];
    double depth = -kept->height - touching;
    double share = (depth > 0 ? depth : 0) / (beyond->height - kept->height);
    double at[3];
    for (int c = 0; c < 3; c++) {
        vertex->at[c] = at[c] = kept->at[c] + share * (beyond->at[c] - kept->at[c]);
    }
    vertex->square = dot3(at, at);
    vertex->height = 0;
    vertex->link[0] = back;
    vertex->face[0] = beyond->face[k];
    vertex->face[1] = face;
    vertex->face[2] = beyond->face[BEFORE[k]];
    kept->link[back % 4] = beyond->link[k] = 4 * made;
}

/* Joins the vertex on a split edge to the next, by way of the part of a face that is cut off. */
static void join_to_next(struct vertex *vertices, uint32_t edge) {
    uint32_t made = vertices[edge / 4].link[edge % 4] / 4;
    do {
        edge = vertices[edge / 4].link[BEFORE[edge % 4]];
    } while (vertices[edge / 4].height > 0);
    vertices[made].link[2] = edge + 1;
    vertices[edge / 4].link[1] = 4 * made + 2;
}

/* The lists are filled without branches, which could not be foreseen. */
static bool cut(struct polyhedron *cell, const struct bond *bond) {
    struct vertex *vertices = cell->vertices.data;
    uint32_t *beyond = cell->lists.data, *crossing = beyond + cell->capacity;
    uint32_t *unused = cell->unused.data;
    const double step[3] = {bond->step[0], bond->step[1], bond->step[2]}, square = dot3(step, step);
    const double touching = TOUCHING * square, plane = 0.5 * square + touching;
    size_t lost = 0, crossings = 0, count = cell->vertex_count, spare = cell->unused_count;
    for (uint32_t v = 0; v < count; v++) {
        double height = dot3(vertices[v].at, step) - plane;
        vertices[v].height = height;
        beyond[lost] = v;
        lost += height > 0;
    }
    if (lost == 0) {
        return false;
    }
    for (size_t b = 0; b < lost; b++) {
        for (uint32_t k = 0; k < 3; k++) {
            crossing[crossings] = 4 * beyond[b] + k;
            crossings += vertices[vertices[beyond[b]].link[k] / 4].height <= 0;
        }
    }
    for (size_t c = 0; c < crossings; c++) {
        bool reuses = spare > 0;
        spare -= reuses;
        uint32_t choice[2] = {(uint32_t)count, unused[spare]};
        count += !reuses;
        split_edge(vertices, crossing[c], choice[reuses], (uint32_t)cell->face_count, touching);
    }
    for (size_t c = 0; c < crossings; c++) {
        join_to_next(vertices, crossing[c]);
    }
    for (size_t b = 0; b < lost; b++) {
        vertices[beyond[b]] = (struct vertex){{0}};
        unused[spare++] = beyond[b];
    }
    ((struct face *)cell->faces.data)[cell->face_count++].bond = *bond;
    cell->vertex_count = count;
    cell->unused_count = spare;
    return true;
}

/* The nearest bonds all cut, so the furthest vertex is looked for only once one has missed. */
void polyhedron_cut(struct polyhedron *cell, const struct bond *bonds, size_t count) {
    for (const struct bond *bond = bonds; bond < bonds + count; bond++) {
        if (bond->to.distance * bond->to.distance > 4 * cell->square || !has_room_to_cut(cell)) {
            return;
        }
        if (cut(cell, bond)) {
            cell->has_shrunk = true;
        } else {
            update_square(cell);
        }
    }
}

struct polyhedron_size polyhedron_measure(struct polyhedron *cell) {
    struct polyhedron_size size = {0};
    if (cell->out_of_memory) {
        cell->face_count = 0;
        return size;
    }
    const struct vertex *vertices = cell->vertices.data;
    double(*sums)[3] = memset(cell->area_vectors.data, 0, cell->face_count * sizeof *sums);
    for (const struct vertex *vertex = vertices; vertex < vertices + cell->vertex_count; vertex++) {
        const double x = vertex->at[0], y = vertex->at[1], z = vertex->at[2];
        for (int k = 0; k < 3; k++) {
            const double *next = vertices[vertex->link[k] / 4].at;
            double *sum = sums[vertex->face[k]];
            const double product[3] = {y * next[2] - z * next[1], z * next[0] - x * next[2],
                                       x * next[1] - y * next[0]};
            for (int c = 0; c < 3; c++) {
                sum[c] += product[c];
            }
        }
    }
    struct face *faces = cell->faces.data;
    for (size_t f = 0; f < cell->face_count; f++) {
        faces[f].area = 0.5 * sqrt(dot3(sums[f], sums[f]));
        size.surface += faces[f].area;
        size.volume += faces[f].area * faces[f].bond.to.distance;
    }
    size.volume /= 6;
    return size;
}
