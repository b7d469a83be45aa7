<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!-- Every PSAP at once. Subject tells the caller when the INVITE came, and by
     which Route. -->
<scenario name="psap">
<recv request="INVITE"><action>
  <gettimeofday assign_to="seconds,microseconds"/>
  <ereg regexp="sip:[^;>]*" search_in="hdr" header="Route:" start_line="true" assign_to="route"/>
</action></recv>
<send><![CDATA[
SIP/2.0 200 OK
[last_Via:]
[last_Record-Route:]
[last_From:]
[last_To:];tag=[call_number]
Call-ID: [call_id]
[last_CSeq:]
Contact: <sip:psap@[local_ip]:[local_port]>
P-Asserted-Identity: <sip:desk@psap.example.org>
Subject: [$seconds]+[$microseconds]|[$route]
Content-Type: application/sdp
Content-Length: [len]

v=0
o=- 1 1 IN IP4 127.0.0.1
s=-
c=IN IP4 127.0.0.1
t=0 0
m=audio 6002 RTP/AVP 0
a=rtpmap:0 PCMU/8000
]]></send>
<!-- With two workers, the BYE may overtake the ACK. -->
<recv request="ACK" optional="true"/>
<recv request="BYE"/>
<send><![CDATA[
SIP/2.0 200 OK
[last_Via:]
[last_From:]
[last_To:]
Call-ID: [call_id]
[last_CSeq:]
Content-Length: 0

]]></send>
</scenario>
