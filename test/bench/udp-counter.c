// udp-counter VIEWERS: receives RTP for so many viewers, which is more than Node can on one core.
// Prints a port for all RTCP, and then each viewer's ports for 90 kHz video and 48 kHz sound, on one line.
// For each line of input it prints: bytes, packets, sequence gaps, and packets over 100 ms late.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

enum { BATCH = 64, EVENTS = 256 };

struct track { int socket, has_begun; uint16_t sequence; uint32_t zero; double first_ms; };

static int open_port(void) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
  socklen_t length = sizeof address;
  int udp = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
  if (bind(udp, (void *)&address, length) || getsockname(udp, (void *)&address, &length)) perror("bind"), exit(1);
  printf("%d ", ntohs(address.sin_port));
  return udp;
}

int main(int, char **argv) {
  int count = 2 * atoi(argv[1]), poller = epoll_create1(0);
  struct track *tracks = calloc(count, sizeof *tracks);
  open_port();
  for (int i = 0; i < count; i++)
    epoll_ctl(poller, EPOLL_CTL_ADD, tracks[i].socket = open_port(), &(struct epoll_event){EPOLLIN, {.u32 = i}});
  epoll_ctl(poller, EPOLL_CTL_ADD, STDIN_FILENO, &(struct epoll_event){EPOLLIN, {.u32 = count}});
  printf("\n");

  static uint32_t packets[BATCH][512];
  static struct iovec vectors[BATCH];
  static struct mmsghdr messages[BATCH];
  for (int i = 0; i < BATCH; i++) {
    vectors[i] = (struct iovec){packets[i], sizeof packets[i]};
    messages[i].msg_hdr = (struct msghdr){.msg_iov = &vectors[i], .msg_iovlen = 1};
  }

  long bytes = 0, received = 0, gaps = 0, late = 0;
  for (struct epoll_event events[EVENTS];;) {
    fflush(stdout);
    for (int ready = epoll_wait(poller, events, EVENTS, -1), e = 0; e < ready; e++) {
      int number = events[e].data.u32;
      if (number == count) {
        if (read(STDIN_FILENO, packets, sizeof packets) <= 0) return 0;
        printf("%ld %ld %ld %ld\n", bytes, received, gaps, late);
        continue;
      }
      struct track *track = &tracks[number], *viewer = &tracks[number & ~1];
      int got = recvmmsg(track->socket, messages, BATCH, 0, NULL);
      struct timespec now;
      clock_gettime(CLOCK_MONOTONIC, &now);
      double now_ms = now.tv_sec * 1e3 + now.tv_nsec / 1e6;
      if (!viewer->first_ms) viewer->first_ms = now_ms;
      for (int i = 0; i < got; i++) {
        uint16_t sequence = ntohl(packets[i][0]);
        uint32_t timestamp = ntohl(packets[i][1]);
        if (track->has_begun) gaps += sequence != (uint16_t)(track->sequence + 1);
        else track->zero = timestamp, track->has_begun = 1;
        track->sequence = sequence;
        late += now_ms - viewer->first_ms > 100 + (timestamp - track->zero) / (number % 2 ? 48.0 : 90.0);
        bytes += messages[i].msg_len;
        received++;
      }
    }
  }
}
