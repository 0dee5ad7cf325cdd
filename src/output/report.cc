#include <glofrac/output/chart.h>
#include <glofrac/output/curves.h>
#include <glofrac/output/drawing.h>
#include <glofrac/output/ledger.h>
#include <glofrac/output/report.h>
#include <glofrac/output/sweep_member.h>
#include <glofrac/output/tip_section.h>
#include <glofrac/output/trust.h>
#include <glofrac/output/viewer.h>

#include <fmt/format.h>

namespace glofrac::output {
namespace {

/// A failure comes before the answer, since that is then only of the steps so far.
std::string answer_section(const Outcome &outcome, const Answer &answer) {
  const std::string failure = failure_in_words(outcome);
  const bool is_partial = !failure.empty() && answer.load;
  return "<section id=\"answer\">" +
         html_paragraphs({failure + (is_partial ? " What follows is of the steps before that." : "")},
                         "warning") +
         html_paragraphs({answer.sentence}, "answer") + html_table(answer.details) + "</section>\n";
}

std::string cost_section(const Outcome &outcome, const Answer &answer) {
  const History &history = outcome.history;
  const std::string progress = progress_column(history, "step");
  std::vector<Series> iterations;
  for (const std::string loop : {"staggered", "coupling"})
    if (history.largest(loop + "_iterations") > 0)
      iterations.push_back({loop, history[progress], history[loop + "_iterations"]});
  const std::string charts =
      line_chart({progress},
                 {iterations.size() == 1 ? iterations.front().name + " iterations" : "iterations"},
                 iterations) +
      line_chart({progress}, {"fine unknowns"}, {{"fine", history[progress], history["local_dofs"]}});
  return html_section("run", "The run",
                      html_table({{"Status", answer.ending},
                                  {"Method", outcome.method},
                                  {"Steps", std::to_string(history.size())},
                                  {"Sweeps", readable(history.total("staggered_iterations"))},
                                  {"Fine unknowns", readable(history.last("local_dofs"))},
                                  {"Time", fmt::format("{:.1f} s", outcome.seconds)}}) +
                          html_figures(charts));
}

} // namespace

void write_report(const Path &directory, const Outcome &outcome) {
  const History &history = outcome.history;
  const Answer answer = Answer::of(directory, outcome);
  std::string body = answer_section(outcome, answer) + trust_section(outcome, answer);
  const std::string viewer =
      viewer_section(outcome, answer, PictureSeries::read(directory, static_cast<int>(history.size())));
  const std::string tips =
      tip_section(answer.tips.rows, step_in_words(outcome, answer, answer.tips.step) + '.');
  body += answer.kind == Answer::Kind::intensity ? tips + viewer : viewer + tips;
  if (answer.load)
    body +=
        html_section("response", history.size() > 1 ? "Curves" : "Probes", further_curves(outcome, answer));
  body += cost_section(outcome, answer);
  body += html_section("model", "The model", html_paragraphs(outcome.notes, "note"));
  body += html_section("parameters", "Parameters",
                       "<details><summary>Every value used</summary><pre>" + escape(outcome.parameters) +
                           "</pre></details>\n");
  const char *navigation =
      is_member_folder(directory) ? R"(<a href="../report.html">&larr; The sweep</a>)" : "";
  Ledger(directory, Ledger::Job::run).write("report.html", html_page(outcome.name, body, navigation));
}

} // namespace glofrac::output
