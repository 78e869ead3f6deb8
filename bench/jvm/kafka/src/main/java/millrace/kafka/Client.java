package millrace.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** Kafka's own clients, driven by one line of JSON for each request and each answer. */
public final class Client {
  record Message(Integer partition, Long offset, Long timestamp, String key, String value, Map<String, String> headers) {}

  record Request(
      String action,
      String topic,
      int partitions,
      int partition,
      long offset,
      String group,
      Map<String, String> settings,
      List<Message> messages) {}

  private final String brokers;
  private final Admin admin;
  /** By their settings, so that a transaction can span requests. */
  private final Map<Map<String, String>, KafkaProducer<String, String>> producers = new HashMap<>();

  private Client(String brokers) {
    this.brokers = brokers;
    this.admin = Admin.create(withBrokers(Map.of()));
  }

  public static void main(String[] args) throws Exception {
    var client = new Client(args[0]);
    var json = new ObjectMapper();
    var input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    var output = new PrintStream(System.out, true, UTF_8);
    for (String line; (line = input.readLine()) != null; ) {
      Object answer;
      try {
        answer = Collections.singletonMap("result", client.serve(json.readValue(line, Request.class)));
      } catch (Exception failure) {
        answer = Map.of("error", failure.toString());
      }
      output.println(json.writeValueAsString(answer));
    }
    Runtime.getRuntime().halt(0);
  }

  private Object serve(Request request) throws Exception {
    var topic = request.topic();
    switch (request.action()) {
      case "create" -> {
        var created = new NewTopic(topic, request.partitions(), (short) 1).configs(request.settings());
        admin.createTopics(List.of(created)).all().get();
        awaitLeaders(topic, request.partitions());
      }
      case "grow" -> {
        admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(request.partitions()))).all().get();
        awaitLeaders(topic, request.partitions());
      }
      case "delete" -> admin.deleteTopics(List.of(topic)).all().get();
      case "trim" -> {
        var partition = new TopicPartition(topic, request.partition());
        admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(request.offset()))).all().get();
      }
      case "produce" -> produce(request);
      case "begin" -> producer(request).beginTransaction();
      case "commit" -> producer(request).commitTransaction();
      case "abort" -> producer(request).abortTransaction();
      case "consume" -> {
        return consume(request);
      }
      case "groupOffsets" -> {
        var offsets = new HashMap<String, Long>();
        var found = admin.listConsumerGroupOffsets(request.group()).partitionsToOffsetAndMetadata().get();
        found.forEach((partition, committed) -> offsets.put(partition.toString(), committed.offset()));
        return offsets;
      }
      case "settle" -> awaitTransactions();
      default -> throw new IllegalArgumentException(request.action());
    }
    return null;
  }

  /** The controller answers before the broker has heard of new partitions. */
  private void awaitLeaders(String topic, int count) throws Exception {
    var partitions = new HashMap<TopicPartition, OffsetSpec>();
    for (int index = 0; index < count; index++) partitions.put(new TopicPartition(topic, index), OffsetSpec.latest());
    for (int tries = 1; ; tries++) {
      try {
        admin.listOffsets(partitions).all().get();
        return;
      } catch (Exception failure) {
        if (tries == 1000) throw failure;
        Thread.sleep(20);
      }
    }
  }

  /** A commit is acknowledged before its markers have reached the partitions. */
  private void awaitTransactions() throws Exception {
    var open = List.of(TransactionState.ONGOING, TransactionState.PREPARE_COMMIT, TransactionState.PREPARE_ABORT);
    for (int tries = 0; tries < 5000; tries++) {
      if (admin.listTransactions().all().get().stream().noneMatch(listed -> open.contains(listed.state()))) return;
      Thread.sleep(20);
    }
    throw new IllegalStateException("a transaction stays open");
  }

  private KafkaProducer<String, String> producer(Request request) {
    return producers.computeIfAbsent(request.settings(), settings -> {
      var producer = new KafkaProducer<>(withBrokers(settings), new StringSerializer(), new StringSerializer());
      if (settings.containsKey("transactional.id")) producer.initTransactions();
      return producer;
    });
  }

  private void produce(Request request) throws Exception {
    var producer = producer(request);
    var sent = new ArrayList<Future<?>>();
    for (var message : request.messages()) {
      var record =
          new ProducerRecord<>(request.topic(), message.partition(), message.timestamp(), message.key(), message.value());
      if (message.headers() != null) {
        message.headers().forEach((name, value) -> record.headers().add(name, value.getBytes(UTF_8)));
      }
      sent.add(producer.send(record));
    }
    producer.flush();
    for (var send : sent) send.get();
  }

  /** Everything that the topic shows now, at the isolation level in the settings. */
  private List<Message> consume(Request request) {
    var messages = new ArrayList<Message>();
    var text = new StringDeserializer();
    try (var consumer = new KafkaConsumer<>(withBrokers(request.settings()), text, text)) {
      var partitions = consumer.partitionsFor(request.topic()).stream()
          .map(info -> new TopicPartition(info.topic(), info.partition()))
          .toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      var ends = consumer.endOffsets(partitions);
      while (partitions.stream().anyMatch(partition -> consumer.position(partition) < ends.get(partition))) {
        for (var record : consumer.poll(Duration.ofMillis(20))) {
          var headers = new HashMap<String, String>();
          record.headers().forEach(header -> headers.put(header.key(), text.deserialize("", header.value())));
          messages.add(
              new Message(record.partition(), record.offset(), record.timestamp(), record.key(), record.value(), headers));
        }
      }
    }
    return messages;
  }

  private Map<String, Object> withBrokers(Map<String, String> settings) {
    var all = new HashMap<String, Object>(settings);
    all.put("bootstrap.servers", brokers);
    all.put("retry.backoff.ms", "20");
    all.put("enable.metrics.push", "false");
    return all;
  }
}
