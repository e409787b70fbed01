/* Prints the method and pattern of each route, for the OpenAPI document to be held against. */
#include "server/http/routes.h"

int main(void) {
    for (size_t k = 0; route_at(k); k++) {
        printf("%s %s\n", route_at(k)->method, route_at(k)->pattern);
    }
    return 0;
}
