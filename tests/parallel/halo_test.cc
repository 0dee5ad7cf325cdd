#include "ranks.h"

#include <glofrac/app/together.h>
#include <glofrac/parallel/ranks.h>

namespace glofrac::tests {
namespace {

/// The ranks form a chain. The halos are too long for MPI to buffer them.
void swap_along_chain(int ranks, int round) {
  std::vector<int> peers;
  for (const int peer : {parallel::rank() - 1, parallel::rank() + 1})
    if (peer >= 0 && peer < ranks && parallel::rank() < ranks)
      peers.push_back(peer);
  std::vector<std::vector<double>> halos(peers.size(),
                                         std::vector<double>(100'000, 10.0 * round + parallel::rank()));
  parallel::swap_with(peers, halos);
  for (std::size_t k = 0; k < peers.size(); ++k)
    EXPECT_EQ(halos[k].back(), 10.0 * round + peers[k]);
}

void check_halos_on_ranks() {
  const parallel::Launch launch;
  // The last rank takes no part, and a reduction over all ranks would wait for it.
  for (int round = 0; round < 3 && parallel::rank() + 1 < parallel::n_ranks(); ++round)
    swap_along_chain(parallel::n_ranks() - 1, round);
  for (int failing = 0; failing < parallel::n_ranks(); ++failing)
    for (const int rounds : {2, 3, 8}) {
      const auto action = [&] {
        for (int round = 0; round < rounds; ++round) {
          swap_along_chain(parallel::n_ranks(), round);
          if (round == 1 && parallel::rank() == failing)
            throw std::runtime_error("one rank has failed");
        }
      };
      EXPECT_THROW(app::together(action), std::runtime_error);
      swap_along_chain(parallel::n_ranks(), 9);
      EXPECT_EQ(parallel::sum(1.0), parallel::n_ranks());
    }
}

TEST(Halos, NeedOnlyTheNeighboursAndSurviveAFailure) {
  // This test starts itself on several ranks.
  if (std::getenv("GLOFRAC_HALO_TEST") != nullptr)
    return check_halos_on_ranks();
  setenv("GLOFRAC_HALO_TEST", "1", 1);
  const Result run =
      Ranks(4, "--gtest_filter=Halos.*", {}, {}, GLOFRAC_BINARY_DIR "/tests/glofrac_tests").finish();
  unsetenv("GLOFRAC_HALO_TEST");
  EXPECT_EQ(run.status, 0) << run.messages;
}

} // namespace
} // namespace glofrac::tests
