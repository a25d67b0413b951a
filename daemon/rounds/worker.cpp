#include "daemon/rounds/worker.h"

#include <utility>

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>

namespace arbiter::daemon {

struct Worker::Threads {
  explicit Threads(size_t count) : pool(count) {}

  boost::asio::thread_pool pool;
  boost::asio::steady_timer timer{pool};
};

Worker::Worker(size_t threads) : threads_(std::make_unique<Threads>(threads)) {}

Worker::~Worker() {
  threads_->pool.stop();
  join();
}

void Worker::post(Task task) {
  boost::asio::post(threads_->pool, std::move(task));
}

void Worker::set_timer(int64_t delay_ms, Task task) {
  threads_->timer.expires_after(std::chrono::milliseconds(delay_ms));
  threads_->timer.async_wait([task = std::move(task)](const boost::system::error_code& cancelled) {
    if (!cancelled) task();
  });
}

void Worker::cancel_timer() {
  threads_->timer.cancel();
}

void Worker::join() {
  threads_->pool.join();
}

}  // namespace arbiter::daemon
