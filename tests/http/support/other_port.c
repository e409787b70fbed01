/* For LD_PRELOAD: sends connections to the default port to OTHER_PORT instead, so that a test never
 * meets a daemon that is not its own. */
#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int connect(int socket, __CONST_SOCKADDR_ARG given, socklen_t size) {
    const char *port = getenv("OTHER_PORT");
    const void *address = given.__sockaddr__;
    struct sockaddr_in other;
    if (port && size == sizeof other && given.__sockaddr__->sa_family == AF_INET) {
        address = memcpy(&other, address, size);
        if (ntohs(other.sin_port) == 8080) {
            other.sin_port = htons((uint16_t)strtol(port, NULL, 10));
        }
    }
    return (int)syscall(SYS_connect, socket, address, size);
}
