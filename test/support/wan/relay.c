// A link between two network namespaces, for kernels without netem: relay FAR_NAMESPACE_FILE SITE_NAMESPACE_FILE
//
// It makes a tun device "wan" in each and carries IPv4 packets between them. In each direction a packet waits in a
// drop-tail queue, is sent at the link's rate, and then travels for the link's delay.
//
// Each line of input is a new shape, or is empty, and is answered by a line of counters. The relay ends with its input.
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <math.h>
#include <net/if.h>
#include <netinet/ip.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/queue.h>
#include <time.h>
#include <unistd.h>

struct packet {
  STAILQ_ENTRY(packet) next;
  double time;  // In the queue, when it came; on its way, when it arrives.
  int size;
  char bytes[];
};
STAILQ_HEAD(packets, packet);

struct direction {
  int from, to;
  double bytes_per_second, queue_limit;
  struct packets queue, travelling;
  double last_sent_at;
  long queued_bytes, sent_bytes, udp_bytes, fragments;
  unsigned short random_state[3];
};

static struct direction down = {.random_state = {11, 12, 13}}, up = {.random_state = {21, 22, 23}};
static double delay, loss, worst_lag;
static int is_out, drops_fragments;

static double seconds(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static int open_device(const char *namespace_file) {
  if (setns(open(namespace_file, O_RDONLY), CLONE_NEWNET) < 0) err(1, "cannot enter %s", namespace_file);
  struct ifreq request = {.ifr_name = "wan", .ifr_flags = IFF_TUN | IFF_NO_PI};
  int device = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
  if (device < 0 || ioctl(device, TUNSETIFF, &request) < 0) err(1, "cannot make a tun device");
  return device;
}

static void enqueue(struct direction *way, double now) {
  static union { struct ip header; char bytes[IP_MAXPACKET]; } in;
  for (int size; (size = read(way->from, in.bytes, sizeof in.bytes)) > 0;) {
    if (in.header.ip_v != 4) continue;
    int is_fragment = (ntohs(in.header.ip_off) & (IP_MF | IP_OFFMASK)) != 0;
    way->fragments += is_fragment;
    if (is_out || (is_fragment && drops_fragments) || way->queued_bytes + size > way->queue_limit) continue;

    struct packet *packet = malloc(sizeof *packet + size);
    if (!packet) err(1, "cannot queue a packet");
    packet->time = now;
    packet->size = size;
    memcpy(packet->bytes, in.bytes, size);
    STAILQ_INSERT_TAIL(&way->queue, packet, next);
    way->queued_bytes += size;
  }
}

// This goes by the link's own clock, so that waking late costs the link none of its rate.
static double next_sending(struct direction *way) {
  struct packet *first = STAILQ_FIRST(&way->queue);
  return first ? fmax(first->time, way->last_sent_at) + first->size / way->bytes_per_second : INFINITY;
}

static double next_arrival(struct direction *way) {
  return STAILQ_EMPTY(&way->travelling) ? INFINITY : STAILQ_FIRST(&way->travelling)->time;
}

static void advance(struct direction *way, double now) {
  while (next_sending(way) <= now) {
    struct packet *packet = STAILQ_FIRST(&way->queue);
    way->last_sent_at = next_sending(way);
    STAILQ_REMOVE_HEAD(&way->queue, next);
    way->queued_bytes -= packet->size;
    way->sent_bytes += packet->size;
    if (((struct ip *)packet->bytes)->ip_p == IPPROTO_UDP) way->udp_bytes += packet->size;
    packet->time = way->last_sent_at + delay;
    STAILQ_INSERT_TAIL(&way->travelling, packet, next);
  }
  while (next_arrival(way) <= now) {
    struct packet *packet = STAILQ_FIRST(&way->travelling);
    STAILQ_REMOVE_HEAD(&way->travelling, next);
    worst_lag = fmax(worst_lag, now - packet->time);
    int is_lost = is_out || erand48(way->random_state) < loss;
    if (!is_lost && write(way->to, packet->bytes, packet->size) < 0) warn("cannot deliver a packet");
    free(packet);
  }
}

static void obey(void) {
  char line[512];
  if (!fgets(line, sizeof line, stdin)) exit(0);
  if (line[0] != '\n' &&
      sscanf(line, "%lf %lf %lf %lf %lf %lf %d %d", &down.bytes_per_second, &up.bytes_per_second, &down.queue_limit,
             &up.queue_limit, &delay, &loss, &is_out, &drops_fragments) != 8)
    errx(1, "not a shape: %s", line);
  dprintf(STDOUT_FILENO, "%ld %ld %ld %ld %f\n", down.sent_bytes, up.sent_bytes, down.udp_bytes,
          down.fragments + up.fragments, worst_lag);
}

int main(int count, char **arguments) {
  if (count != 3) errx(2, "usage: relay FAR_NAMESPACE_FILE SITE_NAMESPACE_FILE");
  down.from = up.to = open_device(arguments[1]);
  down.to = up.from = open_device(arguments[2]);
  struct direction *ways[] = {&down, &up};
  for (int i = 0; i < 2; i++) {
    STAILQ_INIT(&ways[i]->queue);
    STAILQ_INIT(&ways[i]->travelling);
  }
  // A real link does not wait for a busy processor. Where this is not allowed, worst_lag shows the harm.
  struct sched_param priority = {.sched_priority = 1};
  sched_setscheduler(0, SCHED_RR, &priority);
  // poll cannot see a line that waits in stdio's buffer.
  setvbuf(stdin, NULL, _IONBF, 0);

  struct pollfd inputs[] = {{down.from, POLLIN, 0}, {up.from, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
  for (;;) {
    double wake_at = seconds() + 1;
    for (int i = 0; i < 2; i++) wake_at = fmin(wake_at, fmin(next_sending(ways[i]), next_arrival(ways[i])));
    long nanoseconds = 1e9 * fmax(0, wake_at - seconds());
    struct timespec timeout = {nanoseconds / 1000000000, nanoseconds % 1000000000};
    if (ppoll(inputs, 3, &timeout, NULL) < 0) continue;

    double now = seconds();
    for (int i = 0; i < 2; i++) {
      if (inputs[i].revents & POLLERR) errx(1, "a tun device has gone");
      advance(ways[i], now);
      if (inputs[i].revents) enqueue(ways[i], now);
    }
    if (inputs[2].revents) obey();
  }
}
