<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: GPL-2.0-or-later -->
<!--
  A PSAP that answers every emergency call. With -trace_logs it notes who called.

  Needs -key psap (its own identity, a URI).
  doc/handset.md has the command. Clauses are those of 3GPP TS 24.229 unless another is named.
-->
<scenario name="psap">

  <recv request="INVITE">
    <action>
      <!-- Whatever was dialled has become a sos URN (5.2.10). -->
      <ereg search_in="msg" regexp="^INVITE (urn:service:sos([.][^ ]+)?) "
            check_it="true" assign_to="seen,urn"/>
      <!-- There is someone to talk to. -->
      <ereg search_in="body" regexp="m=audio [1-9]" check_it="true" assign_to="seen"/>
      <!-- An unregistered caller has no number. -->
      <ereg search_in="msg" regexp="P-Asserted-Identity:[[:print:]]*&lt;(tel:[^&gt;]*)&gt;"
            assign_to="seen,number"/>
      <log message="[$urn] from [$number]"/>
    </action>
  </recv>

  <send><![CDATA[
    SIP/2.0 180 Ringing
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[pid]-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:psap@[local_ip]:[local_port];transport=[transport]>
    P-Asserted-Identity: <[psap]>
    Content-Length: 0
  ]]></send>

  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[pid]-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:psap@[local_ip]:[local_port];transport=[transport]>
    P-Asserted-Identity: <[psap]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP[local_ip_type] [local_ip]
    s=-
    c=IN IP[media_ip_type] [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0
    a=rtpmap:0 PCMU/8000
  ]]></send>

  <!-- A large UPDATE comes by TCP for a part of its way, and so may overtake the ACK. SIPp cannot
       answer it before that, and leaves it to be repeated. -->
  <recv request="UPDATE" optional="true"/>
  <recv request="ACK"/>

  <!-- The caller may send its position (5.1.6.10), and then hangs up. -->
  <label id="talking"/>
  <recv request="BYE" optional="true" next="ended"/>
  <recv request="UPDATE"/>

  <send next="talking"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:psap@[local_ip]:[local_port];transport=[transport]>
    Content-Length: 0
  ]]></send>

  <label id="ended"/>

  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>

  <!-- In case that 200 is lost and the BYE comes again. -->
  <timewait milliseconds="1000"/>

  <Reference variables="seen"/>

</scenario>
