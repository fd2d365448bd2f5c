<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>kolo.test</groupId>
  <artifactId>hbase-server</artifactId>
  <version>1</version>
  <dependencyManagement>
    <!-- Pinned, because their version ranges send Maven to other repositories. -->
    <dependencies>
      <dependency><groupId>net.minidev</groupId><artifactId>json-smart</artifactId><version>2.3</version></dependency>
      <dependency><groupId>org.glassfish</groupId><artifactId>javax.el</artifactId><version>3.0.1-b08</version></dependency>
    </dependencies>
  </dependencyManagement>
  <dependencies>
    <dependency><groupId>org.apache.hbase</groupId><artifactId>hbase-server</artifactId><version>2.6.1</version></dependency>
    <dependency><groupId>org.apache.hbase</groupId><artifactId>hbase-rest</artifactId><version>2.6.1</version></dependency>
  </dependencies>
</project>
