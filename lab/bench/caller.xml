<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!-- An emergency call as a P-CSCF hands it on. The fields are the server's host
     and port, the position, and the row's number. Each call logs one line. -->
<scenario name="caller">
<nop><action>
  <setdest host="[field0]" port="[field1]" protocol="udp"/>
</action></nop>
<send retrans="500"><![CDATA[
INVITE urn:service:sos SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
Max-Forwards: 69
Route: <sip:[field0]:[field1];lr>
From: <sip:+15555550100@ims.example.com>;tag=[call_number]
To: <urn:service:sos>
Call-ID: [call_id]
CSeq: 1 INVITE
Contact: <sip:caller@[local_ip]:[local_port]>
P-Asserted-Identity: <sip:+15555550100@ims.example.com>, <tel:+15555550100>
P-Access-Network-Info: 3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=31041100000F4265
P-Charging-Vector: icid-value=bench-[call_number];orig-ioi=ims.example.com
Geolocation: <cid:location@ue.example.com>
Geolocation-Routing: yes
Content-Type: multipart/mixed;boundary=boundary1
Content-Length: [len]

--boundary1
Content-Type: application/sdp

v=0
o=- 1 1 IN IP4 127.0.0.1
s=-
c=IN IP4 127.0.0.1
t=0 0
m=audio 6000 RTP/AVP 0
a=rtpmap:0 PCMU/8000

--boundary1
Content-ID: <location@ue.example.com>
Content-Type: application/pidf+xml

<?xml version="1.0" encoding="UTF-8"?>
<presence xmlns="urn:ietf:params:xml:ns:pidf"
xmlns:dm="urn:ietf:params:xml:ns:pidf:data-model"
xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10"
xmlns:gml="http://www.opengis.net/gml" entity="pres:caller@example.com">
<dm:device id="handset"><gp:geopriv><gp:location-info>
<gml:Point srsName="urn:ogc:def:crs:EPSG::4326">
<gml:pos>[field2]</gml:pos>
</gml:Point>
</gp:location-info><gp:usage-rules/><gp:method>GPS</gp:method></gp:geopriv>
<dm:timestamp>2024-01-01T00:00:00Z</dm:timestamp></dm:device>
</presence>
--boundary1--
]]><action>
  <gettimeofday assign_to="seconds,microseconds"/>
</action></send>
<recv response="100" optional="true"/>
<recv response="200" rrs="true"/>
<send><![CDATA[
ACK [next_url] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
Max-Forwards: 69
[routes]
[last_From:]
[last_To:]
Call-ID: [call_id]
CSeq: 1 ACK
Content-Length: 0

]]><action>
  <log message="[field3]|[$seconds]+[$microseconds]|[last_Subject:]|[last_P-Asserted-Identity:]"/>
</action></send>
<send retrans="500"><![CDATA[
BYE [next_url] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
Max-Forwards: 69
[routes]
[last_From:]
[last_To:]
Call-ID: [call_id]
CSeq: 2 BYE
Content-Length: 0

]]></send>
<!-- With two workers, the 100 may come after the 200. -->
<recv response="100" optional="true"/>
<recv response="200"/>
</scenario>
