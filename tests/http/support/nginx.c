#include "tests/http/support/nginx.h"

#include "tests/http/support/daemon.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

int nginx_start(const char *listen, const char *server) {
    /* While this socket is bound but not listening, only one that names the port can share it. */
    struct sockaddr_in address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int holder = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    ck_assert(setsockopt(holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
              bind(holder, (struct sockaddr *)&address, size) == 0 &&
              getsockname(holder, (struct sockaddr *)&address, &size) == 0);
    int port = ntohs(address.sin_port);
    /* As root, nginx looks up a default group that some systems lack. */
    const char *settings =
        text_of("%s daemon off; master_process off; pid nginx.pid; error_log stderr; events {}\n"
                "http { access_log nginx.log; client_body_temp_path tmp; proxy_temp_path tmp;\n"
                "fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;\n"
                "server { listen 127.0.0.1:%d %s; %s } }\n",
                geteuid() == 0 ? "user root;" : "", port, listen, server);
    write_text("nginx.conf", settings);
    const char *command = "PATH=$PATH:/usr/sbin:'" SOURCE_ROOT "/build/nginx/usr/sbin' "
                          "exec nginx -e stderr -p \"$PWD\" -c nginx.conf";
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(open("log", O_WRONLY | O_CREAT | O_APPEND, 0600), STDERR_FILENO);
        execl("/bin/bash", "bash", "-c", command, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    AWAIT(access("nginx.pid", F_OK) == 0 || waitpid(child, NULL, WNOHANG) == child);
    ck_assert_msg(access("nginx.pid", F_OK) == 0, "no nginx: %s", shell(NULL, "cat log"));
    close(holder);
    return port;
}
