// The source of deploy/grafana/dashboards. `npm test -- monitoring --update` writes them.
import { LegendDisplayMode, LegendPlacement, VizLegendOptionsBuilder } from "@grafana/grafana-foundation-sdk/common";
import {
  DashboardBuilder,
  QueryVariableBuilder,
  RowBuilder,
  VariableRefresh,
} from "@grafana/grafana-foundation-sdk/dashboard";
import { DataqueryBuilder } from "@grafana/grafana-foundation-sdk/prometheus";
import { PanelBuilder as Stat } from "@grafana/grafana-foundation-sdk/stat";
import { PanelBuilder as Graph } from "@grafana/grafana-foundation-sdk/timeseries";

const SOURCE = { type: "prometheus", uid: "prometheus" };
const MEMBER = '{instance=~"$member"}';

/** Queries by legend. */
type Queries = Record<string, string>;

function panel<Builder extends Stat | Graph>(builder: Builder, title: string, unit: string, queries: Queries) {
  builder.title(title).unit(unit).datasource(SOURCE);
  for (const [i, [legend, query]] of Object.entries(queries).entries()) {
    builder.withTarget(new DataqueryBuilder().refId("ABCDEF"[i]).expr(query).legendFormat(legend));
  }
  return builder;
}

const stat = (title: string, unit: string, query: string) =>
  panel(new Stat().span(4).height(4), title, unit, { [title]: query });
const legend = () =>
  new VizLegendOptionsBuilder().showLegend(true).displayMode(LegendDisplayMode.List).placement(LegendPlacement.Bottom);
const graph = (title: string, unit: string, queries: Queries) =>
  panel(new Graph().span(8).height(8).min(0).legend(legend()), title, unit, queries);
const rate = (series: string, by?: string) => `sum${by ? ` by (${by})` : ""} (rate(${series}[$__rate_interval]))`;
const bits = (series: string, by?: string) => `8 * ${rate(series, by)}`;
const total = (series: string) => `sum(increase(${series}[$__range]))`;

function dashboard(uid: string, title: string, rows: Record<string, (Stat | Graph)[]>) {
  const builder = new DashboardBuilder(title)
    .uid(uid)
    .tags(["covey"])
    .refresh("30s")
    .time({ from: "now-6h", to: "now" });
  for (const [name, panels] of Object.entries(rows)) {
    builder.withRow(new RowBuilder(name));
    for (const each of panels) builder.withPanel(each);
  }
  return builder;
}

const viewerPanels = (only: string) => [
  graph("Viewers", "short", { "{{protocol}}": `sum by (protocol) (covey_viewers${only})` }),
  graph("Viewings a minute", "short", { "{{outcome}}": `60 * ${rate(`covey_viewings_total${only}`, "outcome")}` }),
  graph("Start-up time", "s", {
    median: `histogram_quantile(0.5, ${rate(`covey_startup_seconds_bucket${only}`, "le")})`,
    "99th percentile": `histogram_quantile(0.99, ${rate(`covey_startup_seconds_bucket${only}`, "le")})`,
  }),
];

const trafficPanels = (only: string) => [
  graph("Sent to viewers, by source", "bps", { "{{source}}": bits(`covey_served_bytes_total${only}`, "source") }),
  graph("Over the uplink, by purpose", "bps", { "{{purpose}}": bits(`covey_uplink_bytes_total${only}`, "purpose") }),
  graph("From peers, by purpose", "bps", { "{{purpose}}": bits(`covey_peer_bytes_total${only}`, "purpose") }),
];

const disk = (only: string) =>
  graph("Disk, by share", "bytes", {
    "{{share}}": `sum by (share) (covey_cache_bytes${only})`,
    capacity: `sum(covey_cache_capacity_bytes${only})`,
  });

const cluster = dashboard("covey-cluster", "Covey cluster", {
  "At a glance": [
    stat(
      "Uplink saved",
      "percentunit",
      `1 - ${total("covey_uplink_bytes_total")} / ${total("covey_served_bytes_total")}`,
    ),
    stat("Viewers", "short", "sum(covey_viewers)"),
    stat("Members", "short", "max(covey_members)"),
    stat("Members down", "short", "max(covey_members_down)"),
    stat("Members without the origin", "short", "max(covey_members_without_origin)"),
    stat("Viewers stalling", "short", "sum(covey_stalling_viewers)"),
    stat("Titles", "short", "max(covey_origin_titles)"),
    stat("Library folders away", "short", "max(covey_origin_away_folders)"),
    stat("Leading heads", "short", "sum(covey_head_leader)"),
    stat("Plan age", "s", "max(covey_plan_age_seconds)"),
  ],
  "The link": [
    graph("Rate against the budget", "bps", {
      "{{direction}}": bits("covey_link_bytes_total", "direction"),
      budget: "8 * max(covey_link_budget_bytes_per_second)",
    }),
    graph("This month against the quota", "bytes", {
      used: "max(covey_quota_used_bytes)",
      quota: "max(covey_quota_bytes)",
    }),
    graph("Trouble", "short", {
      "viewers stalling": "sum(covey_stalling_viewers)",
      "members without the origin": "max(covey_members_without_origin)",
      "fills stopped by the quota": "max(covey_quota_fills_stopped)",
    }),
  ],
  Traffic: trafficPanels(""),
  Viewers: viewerPanels(""),
  "A thin uplink": [
    graph("Packet feed", "bps", {
      "{{way}}": bits("covey_feed_bytes_total", "way"),
      allowed: "8 * sum(covey_origin_feed_rate_bytes_per_second)",
    }),
    graph("Harm to RTSP viewers, a second", "short", {
      stalls: rate("covey_stalls_total"),
      "frames left out": rate("covey_thinned_frames_total"),
    }),
    graph("Staged", "bytes", { staged: "sum(covey_staged_bytes)" }),
  ],
  Broadcast: [
    graph("Channels", "short", { "{{state}}": "sum by (state) (covey_origin_broadcast_channels)" }),
    graph("Broadcast and received", "bps", {
      sent: bits("covey_origin_broadcast_bytes_total"),
      "{{way}}": bits("covey_broadcast_bytes_total", "way"),
    }),
    graph("Multicast on the LAN", "bps", { sent: bits("covey_multicast_bytes_total") }),
  ],
  "Copies and members": [
    graph("Copies", "short", { "{{state}}": "sum by (state) (covey_copies)" }),
    disk(""),
    graph("Event-loop lag", "s", {
      "{{instance}}": 'nodejs_eventloop_lag_seconds{job=~"covey-.+"}',
    }),
  ],
});

const member = dashboard("covey-member", "Covey member", {
  Traffic: trafficPanels(MEMBER),
  Viewers: viewerPanels(MEMBER),
  "The link": [
    graph("Rate", "bps", { "{{direction}}": bits(`covey_link_bytes_total${MEMBER}`, "direction") }),
    graph("Viewers stalling", "short", { stalling: `sum(covey_stalling_viewers${MEMBER})` }),
  ],
  Store: [
    disk(MEMBER),
    graph("Evicted", "Bps", { evicted: rate(`covey_evicted_bytes_total${MEMBER}`) }),
    graph("Faults a second", "short", {
      "{{fault}}": rate(`covey_store_faults_total${MEMBER}`, "fault"),
      "{{source}} fetch": rate(`covey_failed_fetches_total${MEMBER}`, "source"),
    }),
  ],
  Process: [
    graph("CPU", "percentunit", { CPU: rate(`process_cpu_seconds_total${MEMBER}`) }),
    graph("Memory", "bytes", { resident: `process_resident_memory_bytes${MEMBER}` }),
    graph("Event-loop lag", "s", { lag: `nodejs_eventloop_lag_seconds${MEMBER}` }),
  ],
}).withVariable(
  new QueryVariableBuilder("member")
    .datasource(SOURCE)
    .query("label_values(covey_cache_capacity_bytes, instance)")
    .refresh(VariableRefresh.OnTimeRangeChanged),
);

export const DASHBOARDS = { cluster: cluster.build(), member: member.build() };
