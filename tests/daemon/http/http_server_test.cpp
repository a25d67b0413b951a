#include "daemon/http/http_server.h"

#include <array>
#include <future>
#include <list>
#include <thread>

#include <arpa/inet.h>
#include <gmock/gmock.h>
#include <sys/socket.h>
#include <unistd.h>

namespace arbiter::daemon {
namespace {

using testing::AllOf;
using testing::ContainsRegex;
using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

constexpr int64_t kNeverMs = 3'600'000;
constexpr size_t kLargeReplyBytes = 16 << 20;

class TestClient {
 public:
  explicit TestClient(const HttpServer& server) : socket_(socket(AF_INET, SOCK_STREAM, 0)) {
    const sockaddr_in address{AF_INET, htons(server.address().port), {htonl(INADDR_LOOPBACK)}};
    EXPECT_EQ(connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
  }
  TestClient(const TestClient&) = delete;
  ~TestClient() { close(socket_); }

  bool send(std::string_view bytes) const {
    return ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL) == std::ssize(bytes);
  }

  /// Until the connection ends, or what was read ends with `last`.
  std::string read(std::string_view last = "") const {
    std::string bytes;
    std::array<char, 1 << 16> block{};
    while (last.empty() || !bytes.ends_with(last)) {
      const ssize_t size = recv(socket_, block.data(), block.size(), 0);
      if (size <= 0) break;
      bytes.append(block.data(), size);
    }
    return bytes;
  }

  void finish() const { shutdown(socket_, SHUT_WR); }

 private:
  int socket_;
};

std::string get(std::string_view target, std::string_view headers = "") {
  return fmt::format("GET {} HTTP/1.1\r\nHost: localhost\r\n{}\r\n", target, headers);
}

std::string post_head(std::string_view headers) {
  return fmt::format(
      "POST /echo HTTP/1.1\r\nHost: [::1]:80\r\nContent-Type: application/json\r\n{}\r\n\r\n",
      headers);
}

std::string post(size_t size_bytes) {
  return post_head(fmt::format("Content-Length: {}", size_bytes)) + std::string(size_bytes, 'x');
}

class Http : public testing::Test {
 protected:
  void start() {
    server_ = *HttpServer::listen({.address = {"127.0.0.1", 0}, .limits = limits_});
    const auto echo = [](const HttpRequest& request, const HttpReply& reply) {
      const std::string text(request.parameter("text").value_or(""));
      reply({.body = fmt::format("<{}{}{}{}>", request.rest, text,
                                 request.header("late").value_or(""), request.body),
             .headers = {{"Text", text}, {"cache-control", "own"}}});
    };
    server_->add({"GET", "/echo*", echo});
    server_->add({"GET", "/echo/page", echo, true});
    server_->add({"POST", "/echo", echo});
    server_->add({"GET", "/large", [](const HttpRequest&, const HttpReply& reply) {
                    reply({.body = std::string(kLargeReplyBytes, 'x')});
                  }});
    server_->add({"GET", "/later", [this](const HttpRequest&, HttpReply reply) {
                    later_.set_value(std::move(reply));
                  }});
  }

  std::string exchange(std::string_view bytes) const {
    const TestClient client(*server_);
    EXPECT_TRUE(client.send(bytes));
    client.finish();
    return client.read();
  }

  static void wait_until(const std::function<bool()>& holds) {
    while (!holds()) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }

  HttpLimits limits_{.idle_ms = kNeverMs, .transfer_ms = kNeverMs};
  std::promise<HttpReply> later_;
  std::unique_ptr<HttpServer> server_;
};

TEST_F(Http, AnswersPipelinedRequestsInOrder) {
  start();
  EXPECT_THAT(exchange(get("/echo/a%20b?text=+c%26") + post(3) + get("/echo/page")),
              ContainsRegex("</a b c&>HTTP.*<xxx>HTTP.*<>$"));
  EXPECT_EQ(server_->counts().replies[200], 3);
}

TEST_F(Http, SaysThatItIsStartingUntilItHasAllRoutes) {
  start();
  EXPECT_THAT(exchange(get("/other")), StartsWith("HTTP/1.1 503"));
  server_->set_started();
  EXPECT_THAT(exchange(get("/other")), StartsWith("HTTP/1.1 404"));
}

TEST_F(Http, ReadsChunksAndIgnoresTrailers) {
  start();
  const TestClient client(*server_);
  client.send(post_head("Transfer-Encoding: chunked\r\nExpect: 100-continue"));
  EXPECT_EQ(client.read("\r\n\r\n"), "HTTP/1.1 100 Continue\r\n\r\n");
  for (const char letter : std::string("2\r\nab\r\n1;x=y\r\nc\r\n0\r\nLate: z\r\n\r\n"))
    client.send({&letter, 1});
  EXPECT_THAT(client.read(">"), EndsWith("<abc>"));
}

TEST_F(Http, ServesHeadAndOldClients) {
  start();
  EXPECT_THAT(exchange("HEAD /echo HTTP/1.0\r\n\r\n" + get("/echo")),
              AllOf(HasSubstr("Connection: close"), EndsWith("Content-Length: 2\r\n\r\n")));
}

TEST_F(Http, KeepsTextWithinItsHeader) {
  start();
  EXPECT_THAT(exchange(get("/echo?text=a%0D%0AB:%20%C3%A9")),
              AllOf(HasSubstr("\r\nText: a%0D%0AB: %C3%A9\r\n"), HasSubstr("nosniff"),
                    Not(HasSubstr("no-store"))));
}

TEST_F(Http, LetsOtherSitesLinkOnlyToPages) {
  start();
  const std::string link =
      "Sec-Fetch-Site: cross-site\r\nSec-Fetch-Mode: navigate\r\nSec-Fetch-Dest: ";
  EXPECT_THAT(exchange(get("/echo/page", link + "document\r\n")), StartsWith("HTTP/1.1 200"));
  EXPECT_THAT(exchange(get("/echo/page", link + "iframe\r\n")), StartsWith("HTTP/1.1 403"));
  EXPECT_THAT(exchange(get("/echo", link + "document\r\n")), StartsWith("HTTP/1.1 403"));
}

TEST_F(Http, RefusesWhatItCannotFrameAndReadsNoFurther) {
  start();
  for (const std::string& bad : std::vector<std::string>{
           "\x16\x03\x01 hello\r\n\r\n", "GET /echo HTTP/1.1\r\n\r\n", get("echo"), get("/echo%"),
           get("/echo%4"), get("/echo%ff"), get("/echo?a=1&a=2"), get("/echo", "A b: c\r\n"),
           post_head("Content-Length: -1"), post_head("Content-Length: 1\r\nContent-Length: 2"),
           post_head("Transfer-Encoding: gzip"),
           post_head("Transfer-Encoding: chunked\r\nContent-Length: 5") + "0\r\n\r\n",
           post_head("Content-Length: 5\r\nTransfer-Encoding: chunked") + "0\r\n\r\n",
           post_head("Transfer-Encoding: chunked") + "z\r\n"}) {
    EXPECT_THAT(exchange(bad + get("/echo")), AllOf(StartsWith("HTTP/1.1 400"), EndsWith("}\n")))
        << bad;
  }
  EXPECT_THAT(exchange(get("/echo", "Host: other\r\n")), StartsWith("HTTP/1.1 400"));
}

TEST_F(Http, LimitsHeadersAndBodies) {
  start();
  const auto with_head_of = [](size_t size_bytes) {
    const size_t bare_bytes = get("/echo", "A: \r\n").size();
    return get("/echo", "A: " + std::string(size_bytes - bare_bytes, 'a') + "\r\n");
  };
  EXPECT_THAT(exchange(with_head_of(limits_.header_bytes)), StartsWith("HTTP/1.1 200"));
  const std::string chunked = post_head("Transfer-Encoding: chunked");
  std::string many_fields;
  for (int i = 0; i < 100'000; ++i) many_fields += "A: b\r\n";
  for (const std::string& large :
       {with_head_of(limits_.header_bytes + 1), with_head_of(8 << 20),
        get("/" + std::string(1 << 20, 'a')), get("/echo", many_fields),
        chunked + "1;" + std::string(1 << 20, 'a'), chunked + "0\r\n" + many_fields}) {
    EXPECT_THAT(exchange(large), StartsWith("HTTP/1.1 431"));
  }

  EXPECT_THAT(exchange(post(limits_.body_bytes)), StartsWith("HTTP/1.1 200"));
  const std::string full_chunk = "100000\r\n" + std::string(limits_.body_bytes, 'x') + "\r\n";
  for (const std::string& large :
       {post(limits_.body_bytes + 1), post(16 << 20), chunked + full_chunk + full_chunk}) {
    EXPECT_THAT(exchange(large), StartsWith("HTTP/1.1 413"));
  }
}

TEST_F(Http, LargeBodiesShareABudgetThatSmallOnesDoNotNeed) {
  limits_.held_bytes = kLargeReplyBytes;
  start();
  {
    const TestClient slow(*server_);
    slow.send(get("/large"));
    wait_until([&] { return server_->counts().replies[200] == 1; });
    EXPECT_THAT(exchange(get("/large")), StartsWith("HTTP/1.1 503"));
    EXPECT_THAT(exchange(post(100'000)), StartsWith("HTTP/1.1 503"));
    EXPECT_THAT(exchange(post(60'000)), StartsWith("HTTP/1.1 200"));
  }
  wait_until([&] { return server_->counts().open_connections == 0; });
  EXPECT_GT(exchange(get("/large")).size(), kLargeReplyBytes);
}

TEST_F(Http, ClosesAnIdleConnection) {
  limits_.idle_ms = 1;
  start();
  EXPECT_EQ(TestClient(*server_).read(), "");
}

TEST_F(Http, DropsAWriterWhoTricklesAndAReaderWhoStalls) {
  limits_.transfer_ms = 200;
  start();
  const TestClient writer(*server_);
  writer.send(post_head("Content-Length: 1000000"));
  wait_until([&] { return !writer.send("x"); });
  EXPECT_TRUE(server_->counts().replies.empty());

  const TestClient reader(*server_);
  reader.send(get("/large"));
  wait_until([&] { return server_->counts().dropped_connections == 2; });
  EXPECT_LT(reader.read().size(), kLargeReplyBytes);
}

TEST_F(Http, SilentConnectionsMakeRoomAndThoseOwedAReplyStay) {
  limits_.connections = 4;
  start();
  const TestClient owed(*server_);
  owed.send(get("/later"));
  const HttpReply reply = later_.get_future().get();
  std::list<TestClient> silent;
  for (int i = 0; i < 100; ++i) silent.emplace_back(*server_);
  EXPECT_THAT(exchange(get("/echo")), StartsWith("HTTP/1.1 200"));
  EXPECT_EQ(server_->counts().dropped_connections, 98);
  reply({.body = "<late>"});
  EXPECT_THAT(owed.read(">"), EndsWith("<late>"));
}

TEST_F(Http, ConnectionsMakeRoomInTheOrderThatTheyFellSilent) {
  limits_.connections = 64;
  start();
  std::list<TestClient> clients;
  for (int i = 0; i < 256; ++i) clients.emplace_back(*server_);
  wait_until([&] { return server_->counts().dropped_connections == 192; });
  int position = 0;
  for (const TestClient& client : clients) {
    client.send(get("/echo"));
    EXPECT_EQ(client.read(">").empty(), position < 192) << position;
    ++position;
  }
}

TEST_F(Http, AStopWaitsForAReplyAndALaterOneIsHarmless) {
  start();
  const TestClient idle(*server_);
  const TestClient owed(*server_);
  owed.send(get("/later"));
  const HttpReply reply = later_.get_future().get();
  std::thread stopper([&] { server_.reset(); });
  EXPECT_EQ(idle.read(), "");
  reply({.body = "<late>"});
  EXPECT_THAT(owed.read(), AllOf(HasSubstr("Connection: close"), EndsWith("<late>")));
  owed.finish();
  stopper.join();
  reply({});
}

}  // namespace
}  // namespace arbiter::daemon
