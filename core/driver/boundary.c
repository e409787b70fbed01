#include "core/driver/boundary.h"

const char *const boundary_names[] = {"none", "minimum_image", "unwrap", NULL};

bool boundary_prefers_unwrapped(struct boundary_request request, bool may_be_periodic) {
    enum boundary boundary = request.given == BOUNDARY_DEFAULT ? request.usual : request.given;
    return request.given == BOUNDARY_UNWRAP ||
           (may_be_periodic &&
            (boundary == BOUNDARY_UNWRAP || (request.in_one_piece && boundary != BOUNDARY_NONE)));
}

static struct boundary_rule complete(struct boundary_rule rule) {
    bool has_images = rule.periodic != AXES_NONE && rule.boundary != BOUNDARY_NONE;
    rule.nearest_image = has_images && rule.boundary == BOUNDARY_MINIMUM_IMAGE;
    rule.unwraps =
        has_images && !rule.marked_unwrapped && (!rule.nearest_image || rule.in_one_piece);
    return rule;
}

struct boundary_rule boundary_settle(struct boundary_request request, const struct frame *first) {
    enum boundary usual = first->cell.periodic == AXES_NONE ? BOUNDARY_NONE : request.usual;
    return complete((struct boundary_rule){
        request.given == BOUNDARY_DEFAULT ? usual : request.given, first->cell.periodic,
        first->unwrapped, request.in_one_piece, .is_fixed = request.is_fixed});
}

bool boundary_check_frame(const struct boundary_rule *rule, const struct frame *frame,
                          struct fault *fault) {
    if (rule->boundary != BOUNDARY_NONE && frame->cell.periodic != rule->periodic) {
        fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, "periodic", 0,
                  "the periodic axes are not those of the first frame; give cell and periodic");
    } else if (rule->boundary == BOUNDARY_UNWRAP && rule->periodic != AXES_NONE &&
               frame->unwrapped != rule->marked_unwrapped) {
        fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, rule->is_fixed ? NULL : "boundary", 0,
                  "the coordinates are %s here, unlike those of the first frame; analyse the two "
                  "stretches apart%s",
                  frame->unwrapped ? "unwrapped" : "wrapped", boundary_advice(rule));
    } else {
        return true;
    }
    fault_locate(fault, NULL, frame->index);
    return false;
}

bool boundary_check_same(const struct boundary_rule *rule, const struct boundary_rule *other,
                         struct fault *fault) {
    const char *difference = NULL;
    if (rule->boundary != other->boundary) {
        difference = "boundary";
    } else if (rule->boundary != BOUNDARY_NONE && rule->periodic != other->periodic) {
        difference = "periodic axes";
    } else if (rule->unwraps != other->unwraps) {
        difference = "kind of coordinates: one has wrapped ones and the other unwrapped";
    }
    return !difference || FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                                         "the parts differ in their %s", difference);
}

void boundary_save(const struct boundary_rule *rule, struct archive *archive) {
    archive_put_integer(archive, "boundary", rule->boundary);
    archive_put_integer(archive, "periodic", rule->periodic);
    archive_put_integer(archive, "marked_unwrapped", rule->marked_unwrapped);
}

struct boundary_rule boundary_load(struct boundary_request request, struct archive *archive) {
    return complete((struct boundary_rule){
        (enum boundary)archive_get_integer(archive, "boundary", 0, BOUNDARY_UNWRAP),
        (int)archive_get_integer(archive, "periodic", AXES_NONE, AXES_ALL),
        archive_get_integer(archive, "marked_unwrapped", 0, 1), request.in_one_piece,
        .is_fixed = request.is_fixed});
}
